// Decides when alerts fire, escalate and resolve. Conditions, alerts and notices are defined in the domain's alert.ts.
import { type Alert, type Condition, SEVERITIES } from '@portent/domain';
import {
  announce,
  type Audience,
  closingNotices,
  type DueNotice,
  NO_AUDIENCE,
  type Subscriber,
} from './audience.ts';

export interface FiringAlert {
  /** Names the alert's condition within its source. */
  key: string;
  alert: Alert;
  audience: Audience;
  /** Set if no stored model raised it, so that deleting the feed's model leaves it alone. */
  outlivesModel?: boolean;
}

/** The alerts of one source, such as a feed's forecasts or a city's KPIs. */
export interface AlertState {
  /** How far the source has been read. Updates from this position or an earlier one are repeats. */
  position: number[];
  firing: FiringAlert[];
  /** The notices that are due, but may not have been published yet. */
  outbox: DueNotice[];
  /** How often the source has begun afresh. Its alerts get other ids each time, even if its events are the same. */
  restarts?: number;
  /** The last deletion of its feed that it has taken into account. */
  deletionMs?: number;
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
  /** For a new alert: see `FiringAlert`. */
  outlivesModel?: boolean;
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

function resolved(alert: Alert, { reason }: Ending, endTime: string): Alert {
  const because = reason ? [reason, ...alert.because] : alert.because;
  return { ...alert, status: 'resolved', because, endTime, endReason: reason ?? null };
}

/** Whether the alert has fired or escalated since its last notice. */
export function isUnannounced({ alert, audience }: FiringAlert): boolean {
  return audience.severities.at(-1) !== alert.severity;
}

/**
 * Gives the state after the updates, with the notices that are now due in its outbox, or the same object if nothing
 * changed. A silence delays the notices of firing and escalating until it ends. A resolved notice goes to exactly
 * those who got the firing notice, even during a silence.
 */
export function applyUpdates(
  state: AlertState,
  updates: ConditionUpdate[],
  isSilenced: (alert: Alert) => boolean,
  subscribers: Subscriber[] = [],
): AlertState {
  const firing = new Map(state.firing.map((entry) => [entry.key, entry]));
  const outbox = [...state.outbox];
  for (const update of updates) {
    const { key, time } = update;
    const known = firing.get(key);
    if (update.condition && known) {
      const alert = revised(known.alert, update, time);
      if (alert !== known.alert) firing.set(key, { ...known, alert });
    } else if (update.condition && update.id !== null) {
      const alert = newAlert(update.id, update.condition, time);
      firing.set(key, { key, alert, audience: NO_AUDIENCE, outlivesModel: update.outlivesModel });
    } else if (!update.condition && known) {
      firing.delete(key);
      outbox.push(...closingNotices(resolved(known.alert, update, time), known.audience));
    }
  }
  for (const entry of firing.values()) {
    if (!isUnannounced(entry) || isSilenced(entry.alert)) continue;
    const { notices, audience } = announce(entry.alert, entry.audience, subscribers);
    firing.set(entry.key, { ...entry, audience });
    outbox.push(...notices);
  }
  const isSame =
    firing.size === state.firing.length && state.firing.every((entry) => firing.get(entry.key) === entry);
  return isSame ? state : { ...state, firing: [...firing.values()], outbox };
}

/** The state with the alert of this id acknowledged, or the same object if it is not firing or was acknowledged before. */
export function acknowledged(state: AlertState, id: string, by: string | null, time: string): AlertState {
  const index = state.firing.findIndex(({ alert }) => alert.id === id && alert.acknowledgeTime === null);
  if (index < 0) return state;
  const entry = state.firing[index];
  const alert = { ...entry.alert, acknowledgeTime: time, acknowledgedBy: by };
  return { ...state, firing: state.firing.with(index, { ...entry, alert }) };
}
