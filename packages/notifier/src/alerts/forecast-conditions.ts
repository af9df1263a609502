import {
  type Condition,
  formatDuration,
  type LiveOutlook,
  percent,
  type StationForecast,
} from '@portent/domain';
import type { ConditionUpdate } from './alert-state.ts';

/** Between `resolveAt` and `fireAt` an alert stays as it is, so a wavering forecast does not flap. */
export interface Thresholds {
  fireAt: number;
  resolveAt: number;
  criticalAt: number;
}

function riskCondition(
  feed: string,
  forecast: StationForecast,
  state: 'empty' | 'full',
  { criticalAt }: Thresholds,
): Condition {
  const { station, name, at, validAt, bikes, docks, now, because } = forecast;
  const probability = forecast.probabilities[state];
  const horizon = formatDuration(Date.parse(validAt) - Date.parse(at));
  return {
    kind: 'forecast',
    severity: probability >= criticalAt ? 'critical' : 'warning',
    feed,
    district: null,
    place: station,
    topic: state,
    title: `${name ?? `Station ${station}`}: ${percent(probability)} likely to ${now === state ? 'still be' : 'be'} ${state} in ${horizon}`,
    because,
    values: { probability, bikes, ...(docks !== null && { docks }) },
  };
}

/**
 * Turns the forecasts of one tick into updates of each station's conditions: empty, full and no data. A station
 * without a forecast gets a no-data alert, and its other alerts stay as they are. `names` has the stations' names by id.
 */
export function forecastUpdates(
  { feed, at: time, forecasts, unknownStations }: LiveOutlook,
  thresholds: Thresholds,
  idOf: (key: string) => string,
  names: ReadonlyMap<string, string | null> = new Map(),
): ConditionUpdate[] {
  const fire = (key: string, condition: Condition): ConditionUpdate => ({
    key,
    time,
    condition,
    id: idOf(key),
  });
  const clear = (key: string): ConditionUpdate => ({ key, time, condition: null });
  const known = forecasts.flatMap((forecast) => [
    clear(`no-data/${forecast.station}`),
    ...(['empty', 'full'] as const).flatMap((state) => {
      const key = `${state}/${forecast.station}`;
      const probability = forecast.probabilities[state];
      if (probability >= thresholds.fireAt)
        return fire(key, riskCondition(feed, forecast, state, thresholds));
      return probability <= thresholds.resolveAt ? clear(key) : [];
    }),
  ]);
  const unknown = unknownStations.map((place) =>
    fire(`no-data/${place}`, {
      kind: 'no-data',
      severity: 'info',
      feed,
      district: null,
      place,
      topic: null,
      title: `${names.get(place) ?? `Station ${place}`}: no data`,
      because: ['it is silent or out of service'],
      values: {},
    }),
  );
  return [...known, ...unknown];
}
