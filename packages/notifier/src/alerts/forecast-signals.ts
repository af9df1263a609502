import {
  type Finding,
  formatDuration,
  type LiveOutlook,
  percent,
  type StationForecast,
} from '@portent/domain';
import type { Signal } from './board.ts';

/** Between `resolveAt` and `fireAt` an alert stays as it is, so a wavering forecast does not flap. */
export interface Thresholds {
  fireAt: number;
  resolveAt: number;
  criticalAt: number;
}

function riskFinding(
  feed: string,
  forecast: StationForecast,
  state: 'empty' | 'full',
  { criticalAt }: Thresholds,
): Finding {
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

/** A station without a forecast gets a no-data alert, and its other alerts stay as they are. */
export function forecastSignals(
  { feed, at: time, forecasts, unknownStations }: LiveOutlook,
  thresholds: Thresholds,
  idOf: (key: string) => string,
): Signal[] {
  const fire = (key: string, finding: Finding): Signal => ({ key, time, finding, id: idOf(key) });
  const clear = (key: string): Signal => ({ key, time, finding: null });
  const known = forecasts.flatMap((forecast) => [
    clear(`no-data/${forecast.station}`),
    ...(['empty', 'full'] as const).flatMap((state) => {
      const [key, probability] = [`${state}/${forecast.station}`, forecast.probabilities[state]];
      if (probability >= thresholds.fireAt) return fire(key, riskFinding(feed, forecast, state, thresholds));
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
      title: `Station ${place}: no data`,
      because: ['it is silent or out of service'],
      values: {},
    }),
  );
  return [...known, ...unknown];
}
