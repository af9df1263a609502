import { type Alert, compareText, type ListedAlert, SEVERITIES } from '@portent/domain';

/** Most `forecast` alerts are about stations that are empty or full already, so they would bury the others. */
export function leads({ kind }: Alert): boolean {
  return kind !== 'forecast';
}

export function isUnhandled({ acknowledgeTime, silenced }: ListedAlert): boolean {
  return acknowledgeTime === null && !silenced;
}

/** The most severe first, and then the newest. Acknowledging does not move an alert from under the reader's hand. */
export function bySeverity(a: Alert, b: Alert): number {
  return (
    SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity) ||
    Date.parse(b.startTime) - Date.parse(a.startTime) ||
    compareText(a.id, b.id)
  );
}
