import { DAY_MS, HOUR_MS, hourOf, MINUTE_MS, type StationForecast, type TimeZone } from '@portent/domain';
import type { StationHistory } from '../data/api.ts';

export type Point = [timeMs: number, bikes: number];

/** What a station's chart draws, in times and bikes. */
export interface ChartGeometry {
  fromMs: number;
  toMs: number;
  /** The station's size, or the most bikes seen or expected if that is more. */
  top: number;
  /** Unbroken runs of readings, as steps: a count holds until the next reading. */
  past: Point[][];
  expected: Point[];
  /** The outline of the 80% interval. */
  band: Point[];
}

/** A young feed's chart starts with its first reading, but shows at least this much. */
const LEAST_PAST_MS = 2 * HOUR_MS;
const TICK_HOURS = [1, 2, 3, 6, 12];
/** Every zone's offset is a multiple of this. */
const OFFSET_GRAIN_MS = 15 * MINUTE_MS;

function stepsOf(readings: StationHistory['readings'], fromMs: number, untilMs: number): Point[][] {
  const runs: Point[][] = [[]];
  readings.forEach(({ time, bikes }, index) => {
    const startMs = Math.max(fromMs, Date.parse(time));
    const endMs =
      index + 1 < readings.length ? Math.min(untilMs, Date.parse(readings[index + 1].time)) : untilMs;
    if (bikes === null) runs.push([]);
    else if (startMs <= endMs) runs.at(-1).push([startMs, bikes], [endMs, bikes]);
  });
  return runs.filter((run) => run.length > 0);
}

export function chartGeometry(
  readings: StationHistory['readings'],
  forecast: StationForecast | undefined,
  atMs: number,
): ChartGeometry {
  const firstMs = readings.length > 0 ? Date.parse(readings[0].time) : atMs;
  const fromMs = Math.max(atMs - DAY_MS, Math.min(firstMs, atMs - LEAST_PAST_MS));
  // Without a forecast the station may have fallen silent, so its last count is not carried on.
  const knownMs = forecast || readings.length === 0 ? atMs : Math.min(atMs, Date.parse(readings.at(-1).time));
  const past = stepsOf(readings, fromMs, knownMs);
  const ahead = forecast?.outlook ?? [];
  const start: Point[] = forecast ? [[atMs, forecast.bikes]] : [];
  const line = (bikesOf: (horizon: (typeof ahead)[number]) => number): Point[] => [
    ...start,
    ...ahead.map((horizon): Point => [Date.parse(horizon.validAt), bikesOf(horizon)]),
  ];
  const expected = line(({ expectedBikes }) => expectedBikes);
  const band = [...line(({ interval }) => interval[0]), ...line(({ interval }) => interval[1]).reverse()];
  const size = forecast ? forecast.bikes + (forecast.docks ?? 0) : 0;
  const top = [...past.flat(), ...band].reduce((most, [, bikes]) => Math.max(most, bikes), Math.max(1, size));
  return { fromMs, toMs: expected.at(-1)?.[0] ?? atMs, top, past, expected, band };
}

/** Round hours on the clocks of a zone, and no more than about `most` of them. */
export function hourTicks(fromMs: number, toMs: number, most: number, zone: TimeZone): number[] {
  const hours = TICK_HOURS.find((step) => (toMs - fromMs) / (step * HOUR_MS) <= most) ?? 24;
  const ticks: number[] = [];
  for (
    let timeMs = Math.ceil(fromMs / OFFSET_GRAIN_MS) * OFFSET_GRAIN_MS;
    timeMs <= toMs;
    timeMs += OFFSET_GRAIN_MS
  ) {
    if (hourOf(zone.wallMs(timeMs)) % hours === 0) ticks.push(timeMs);
  }
  return ticks;
}
