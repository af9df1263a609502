// Decides when alerts fire and resolve. Conditions, alerts and notices are defined in the domain's alert.ts.
import type { Alert, Condition } from '@portent/domain';

export interface FiringAlert {
  /** Names the alert's condition within its source. */
  key: string;
  alert: Alert;
  /** False while a silence has held back its firing notice. */
  isNotified: boolean;
}

/** The alerts of one source, such as a feed's forecasts or a city's KPIs. It is stored as JSON with these keys. */
export interface AlertState {
  /** How far the source has been read. Updates from this position or an earlier one are repeats. */
  position: number[];
  firing: FiringAlert[];
  /** The alerts whose notices are due, but may not have been published yet. */
  outbox: Alert[];
  /** For KPIs: the last period that closed, and the keys of the alerts that have fired for it. */
  told?: { period: string; keys: string[] };
}

/**
 * Says that a condition holds, with the id that a new alert would get, or that it is over (null). A condition that
 * gets no update stays as it is.
 */
export type ConditionUpdate = { key: string; time: string } & (
  { condition: Condition; id: string } | { condition: null }
);

export const EMPTY_STATE: AlertState = { position: [], firing: [], outbox: [] };

/** Compares two positions in lexicographic order. */
export function isAfter(position: number[], other: number[]): boolean {
  const index = position.findIndex((value, at) => value !== other[at]);
  return index >= 0 && position[index] > (other[index] ?? -Infinity);
}

/**
 * Gives the state after the updates, with the notices that are now due in its outbox, or the same object if nothing
 * changed. A silence delays a firing notice until it ends. A resolved notice is sent exactly when its firing notice
 * was, even during a silence.
 */
export function applyUpdates(
  state: AlertState,
  updates: ConditionUpdate[],
  isSilenced: (alert: Alert) => boolean,
): AlertState {
  const firing = new Map(state.firing.map((entry) => [entry.key, entry]));
  const outbox = [...state.outbox];
  for (const update of updates) {
    const { key, time } = update;
    const known = firing.get(key);
    if (update.condition && !known) {
      firing.set(key, {
        key,
        alert: { id: update.id, status: 'firing', ...update.condition, startTime: time, endTime: null },
        isNotified: false,
      });
    } else if (!update.condition && known) {
      firing.delete(key);
      if (known.isNotified) outbox.push({ ...known.alert, status: 'resolved', endTime: time });
    }
  }
  for (const entry of firing.values()) {
    if (entry.isNotified || isSilenced(entry.alert)) continue;
    firing.set(entry.key, { ...entry, isNotified: true });
    outbox.push(entry.alert);
  }
  const isSame =
    firing.size === state.firing.length && state.firing.every((entry) => firing.get(entry.key) === entry);
  return isSame ? state : { ...state, firing: [...firing.values()], outbox };
}
