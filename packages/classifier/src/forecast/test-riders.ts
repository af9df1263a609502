// A simulated city with known rates, for the tests of the queue's forecasts.
import {
  HOUR_MS,
  inlineExecutor,
  MINUTE_MS,
  parseExplicit,
  type RawOptions,
  type Readings,
  seededRandom,
  sum,
} from '@portent/domain';
import { forecast, type ForecastRun } from './forecast.ts';
import { forecastOptions } from './options.ts';
import type { ForecastInput } from './situation.ts';

/** A Monday. */
export const START_MS = Date.UTC(2024, 0, 1);
export const POLL_MS = 5 * MINUTE_MS;
export const CAPACITY = 60;

export interface Row {
  id: string;
  timeMs: number;
  bikes: number;
  capacity?: number;
}

/** Simulates each minute's riders. `ratesAt` gives a station's pick-ups and returns an hour; vans reset it each night. */
export function simulate(
  ids: string[],
  hours: number,
  ratesAt: (station: number, hour: number) => number[],
  stockAt: (station: number, hour: number) => number | undefined = () => undefined,
): Row[] {
  const random = seededRandom(5);
  return ids.flatMap((id, station) => {
    let bikes = CAPACITY / 2;
    const rows: Row[] = [];
    for (let minute = 0; minute <= hours * 60; minute++) {
      const [pickUps, returns] = ratesAt(station, minute / 60);
      if (random() < pickUps / 60 && bikes > 0) bikes--;
      if (random() < returns / 60 && bikes < CAPACITY) bikes++;
      bikes = stockAt(station, minute / 60) ?? (minute % 1440 === 180 ? CAPACITY / 2 : bikes);
      if (minute % 5 === 0) rows.push({ id, timeMs: START_MS + minute * MINUTE_MS, bikes });
    }
    return rows;
  });
}

function readingsOf(rows: Row[]): Readings {
  const stationIds = [...new Set(rows.map(({ id }) => id))].sort();
  const groups = stationIds.map((id) => rows.filter((row) => row.id === id));
  return {
    stationIds,
    starts: Int32Array.from([...groups, []], (_, station) => groups.slice(0, station).flat().length),
    timesMs: Float64Array.from(groups.flat(), ({ timeMs }) => timeMs),
    bikes: Int16Array.from(groups.flat(), ({ bikes }) => bikes),
    docks: Int16Array.from(groups.flat(), ({ bikes, capacity = CAPACITY }) => capacity - bikes),
  };
}

export const run = (
  rows: Row[],
  given: RawOptions = {},
  rest: Partial<ForecastInput> = {},
): Promise<ForecastRun> =>
  forecast({ readings: readingsOf(rows), ...rest }, parseExplicit(forecastOptions, given), inlineExecutor);
export const mean = (values: number[]): number => sum(values) / values.length;
export const IDS = Array.from({ length: 40 }, (_, station) => `s${String(station).padStart(2, '0')}`);
export const stations = IDS.map((id, index) => ({ id, name: null, lat: 50, lon: 8 + index ** 1.2 / 1000 }));
/** From 07:00 to 09:00 the even stations lose 7 bikes an hour and gain 1. The odd ones do the opposite. */
export const commute = (station: number, hour: number): number[] =>
  hour % 24 >= 7 && hour % 24 < 9 ? (station % 2 ? [1, 7] : [7, 1]) : [0.5, 0.5];
/** 08:00 on the second Friday. */
export const NOW_HOURS = 11 * 24 + 8;
export const NOW_MS = START_MS + NOW_HOURS * HOUR_MS;
