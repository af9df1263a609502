import { counted, HOUR_MS, type StationForecast } from '@portent/domain';
import { type Content, html, leafletMap, type MapContext, type Trend } from '@portent/report';
import { riskMapData, wordNow } from '@portent/report/stations';
import { LAST_DAY_HOURS, type LastDay } from './last-day.ts';
import type { ForecastResult } from './result.ts';

function trendOf({ at, bikes, docks, outlook }: StationForecast, past: number[] = [bikes]): Trend {
  return {
    description: 'Bikes over the last day, and the outlook with its 80% interval',
    max: Math.max(bikes + (docks ?? 0), ...past, ...outlook.map(({ interval }) => interval[1])),
    pastHours: LAST_DAY_HOURS,
    past: past.map((count) => (count < 0 ? null : count)),
    outlook: outlook.map(({ validAt, expectedBikes, interval }) => [
      (Date.parse(validAt) - Date.parse(at)) / HOUR_MS,
      Number(expectedBikes.toFixed(1)),
      ...interval,
    ]),
  };
}

export function riskMap(result: ForecastResult, lastDays: LastDay[], context: MapContext): Content {
  const pasts = new Map(lastDays.map(({ station, bikes }) => [station, bikes]));
  const data = riskMapData(result, (station) => ({
    popup: [wordNow(station), ...station.because],
    trend: trendOf(station, pasts.get(station.station)),
  }));
  if (!data) return html`<p>No station has coordinates. Give them with <code>--stations</code>.</p>`;
  const missing = result.forecasts.length - data.points!.length;
  return [
    leafletMap(data, context),
    missing > 0 && html`<p class="muted">Not shown: ${counted(missing, 'station')} without coordinates.</p>`,
  ];
}
