// Made-up readings for the tests of forecasts.
import { inlineExecutor, parseExplicit, type RawOptions, type Readings, seededRandom } from '@portent/domain';
import { forecast, type ForecastRun } from './forecast.ts';
import { buildGrid, describeStations, type Grid } from './grid.ts';
import { forecastOptions, resolveForecastOptions } from './options.ts';
import type { ForecastInput } from './situation.ts';

export const STEP_MS = 15 * 60_000;
export const START_MS = Date.UTC(2024, 0, 1);
const LETTER_BIKES: Record<string, number> = { E: 0, e: 1, '.': 5, F: 10 };

type Series = Record<string, string | (string | number)[]>;

/** One reading a tick from each station's series: bikes of 10 docks, or letters. A space is no reading. */
export function readingsOf(series: Series): Readings {
  const stationIds = Object.keys(series).sort();
  const rows = stationIds.map((id) =>
    [...series[id]].flatMap((value, tick) =>
      value === ' ' ? [] : [{ tick, bikes: LETTER_BIKES[value] ?? Number(value) }],
    ),
  );
  return {
    stationIds,
    starts: Int32Array.from([...rows, []], (_, station) => rows.slice(0, station).flat().length),
    timesMs: Float64Array.from(rows.flat(), ({ tick }) => START_MS + tick * STEP_MS),
    bikes: Int16Array.from(rows.flat(), ({ bikes }) => bikes),
    docks: Int16Array.from(rows.flat(), ({ bikes }) => 10 - bikes),
  };
}

export function gridOf(readings: Readings, ticks: number, given: RawOptions = {}): Grid {
  return buildGrid(
    readings,
    describeStations(readings.stationIds, []),
    START_MS,
    START_MS + (ticks - 1) * STEP_MS,
    resolveForecastOptions(parseExplicit(forecastOptions, given)),
  );
}

export function run(
  series: Series,
  given: RawOptions,
  rest: Partial<ForecastInput> = {},
): Promise<ForecastRun> {
  return forecast(
    { readings: readingsOf(series), ...rest },
    parseExplicit(forecastOptions, given),
    inlineExecutor,
  );
}

/** A random walk, but for one habit that no queue expects: a station that has exactly 3 bikes loses them all. */
export function wander(seed: number, ticks: number): number[] {
  const random = seededRandom(seed);
  let bikes = 5;
  return Array.from(
    { length: ticks },
    () => (bikes = bikes === 3 ? 0 : Math.max(0, Math.min(10, bikes + Math.round(4 * random() - 2)))),
  );
}

/** b is empty exactly two ticks after a is, and c does as it likes. */
export function echo(ticks: number): Record<'a' | 'b' | 'c', string[]> {
  const random = seededRandom(7);
  const a = Array.from({ length: ticks }, () => (random() < 0.3 ? 'E' : '.'));
  return { a, b: ['.', '.', ...a.slice(0, -2)], c: a.map(() => (random() < 0.3 ? 'F' : '.')) };
}
