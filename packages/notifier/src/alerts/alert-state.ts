// Decides when alerts fire and resolve. Conditions, alerts and notices are defined in the domain's alert.ts.
import { type Alert, type Condition, SEVERITIES } from '@portent/domain';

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

/** Says that a condition holds. A firing alert escalates, and takes the new words, if the severity has risen. */
interface Holding {
  condition: Condition;
  /** The id that a new alert gets. Null means that none fires: the update is only for one that is firing already. */
  id: string | null;
  /** A firing alert takes the new title, evidence and values in any case, without a notice. Its severity never falls. */
  refreshes?: boolean;
}

/** Says that a condition is over. */
interface Ending {
  condition: null;
  /** Given if the alert ends for another reason, such as that its station is gone. */
  reason?: string;
}

/** A condition that gets no update stays as it is. */
export type ConditionUpdate = { key: string; time: string } & (Holding | Ending);

export const EMPTY_STATE: AlertState = { position: [], firing: [], outbox: [] };

/** Compares two positions in lexicographic order. */
export function isAfter(position: number[], other: number[]): boolean {
  const index = position.findIndex((value, at) => value !== other[at]);
  return index >= 0 && position[index] > (other[index] ?? -Infinity);
}

function newAlert(id: string, condition: Condition, time: string): Alert {
  return {
    id,
    status: 'firing',
    ...condition,
    startTime: time,
    updateTime: time,
    endTime: null,
    endReason: null,
    acknowledgeTime: null,
    acknowledgedBy: null,
  };
}

/** The alert after an update that says that its condition still holds, or the same object if nothing changes. */
function revised(alert: Alert, { condition, refreshes }: Holding, updateTime: string): Alert {
  const { severity, title, because, values } = condition;
  if (SEVERITIES.indexOf(severity) > SEVERITIES.indexOf(alert.severity))
    return { ...alert, severity, title, because, values, updateTime };
  return refreshes ? { ...alert, title, because, values, updateTime } : alert;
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
    if (update.condition && known) {
      const alert = revised(known.alert, update, time);
      if (alert !== known.alert) firing.set(key, { ...known, alert });
    } else if (update.condition) {
      if (update.id !== null)
        firing.set(key, { key, alert: newAlert(update.id, update.condition, time), isNotified: false });
    } else if (known) {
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
