// Ends the alerts that no update would ever resolve, since what they are about has gone.
import { type AlertKind, DAY_MS, type LiveOutlook } from '@portent/domain';
import type { AlertState, ConditionUpdate, FiringAlert } from './alert-state.ts';

const LONGEST_WITHOUT_DATA_MS = DAY_MS;
const KINDS_FROM_MODELS: AlertKind[] = ['forecast', 'onset', 'drift'];

/** Ends the alerts of stations that the feed no longer has, and the other alerts of those without data for a day. */
export function stationEndings(
  { firing }: AlertState,
  { at: time, stations, unknownStations }: LiveOutlook,
): ConditionUpdate[] {
  const present = stations && new Set(stations);
  const unknown = new Set(unknownStations);
  const longSilent = new Set(
    firing
      .map(({ alert }) => alert)
      .filter(({ kind, place }) => kind === 'no-data' && unknown.has(place ?? ''))
      .filter(({ startTime }) => Date.parse(time) - Date.parse(startTime) >= LONGEST_WITHOUT_DATA_MS)
      .map(({ place }) => place),
  );
  return firing.flatMap(({ key, alert: { kind, place } }): ConditionUpdate[] => {
    if (place === null) return [];
    if (present && !present.has(place))
      return [{ key, time, condition: null, reason: 'its station has left the feed' }];
    if (kind !== 'no-data' && longSilent.has(place))
      return [{ key, time, condition: null, reason: 'its station has had no data for a day' }];
    return [];
  });
}

/** Whether the model that has the id of the alert's feed raised it. */
export function isFromModel({ alert, outlivesModel }: FiringAlert): boolean {
  return KINDS_FROM_MODELS.includes(alert.kind) && !outlivesModel;
}
