import { type Alert, compareText, type ListedAlert, MINUTE_MS, SEVERITIES } from '@portent/domain';

const STATION_STATE_KINDS = ['forecast', 'no-data'];

/** Alerts about stations that are empty, full or silent already are many, and would bury the early warnings. */
export function leads({ kind, place }: Alert): boolean {
  return place === null || !STATION_STATE_KINDS.includes(kind);
}

export function isUnhandled({ acknowledgeTime, silenced }: ListedAlert): boolean {
  return acknowledgeTime === null && !silenced;
}

/** An onset alert's minutes count from when it was last worded. Other alerts are not due at any time. */
function dueMsOf({ kind, updateTime, values }: Alert): number {
  const dueMs = Date.parse(updateTime) + values.minutes * MINUTE_MS;
  return kind === 'onset' && Number.isFinite(dueMs) ? dueMs : Number.MAX_SAFE_INTEGER;
}

function isAboutFeed({ kind, place }: Alert): boolean {
  return kind === 'no-data' && place === null;
}

/**
 * An alert about the feed itself goes first, since it puts all others in doubt. Then come the most severe, and among
 * them the soonest due or the newest. Acknowledging does not move an alert from under the reader's hand.
 */
export function byUrgency(a: Alert, b: Alert): number {
  return (
    Number(isAboutFeed(b)) - Number(isAboutFeed(a)) ||
    SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity) ||
    dueMsOf(a) - dueMsOf(b) ||
    Date.parse(b.startTime) - Date.parse(a.startTime) ||
    compareText(a.id, b.id)
  );
}
