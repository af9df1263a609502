// The queue's rates for every station and quarter of an hour of a period, a block of quarters at a time.
import { type Demand, QUARTER_MS, withArena } from '@portent/core-wasm';
import { DAY_MS, type Readings, TimeZone } from '@portent/domain';
import { learnUntil, newRates, quarterBefore, RateCursor, type Rates } from '../forecast/queue/rates.ts';
import { firstReadingAfter } from '../forecast/slice-readings.ts';
import type { AvailabilityOptions } from './options.ts';

export interface Period {
  fromMs: number;
  toMs: number;
}

/** Consecutive quarters of an hour. The demand's row for a station and quarter is `station * quarters + quarter`. */
export interface Block extends Period {
  quarters: number;
  /** Per quarter: the local time at which it begins. */
  wallMs: Float64Array;
  demand: Demand;
}

/** The half-life of the rates. A longer start would tell the first days more of another season than of their own. */
const WARM_UP_MS = 21 * DAY_MS;
/** Stations times quarters. It bounds the memory that one block takes. */
const BLOCK_CELLS = 2 ** 18;
const MAX_BLOCK_QUARTERS = (7 * DAY_MS) / QUARTER_MS;

/** Rates that have learned the first weeks and stand before them again, so that the first days are not guessed. */
function warmRates(readings: Readings, { fromMs, toMs }: Period, options: AvailabilityOptions): Rates {
  const { rates } = learnUntil(newRates(), readings, Math.min(toMs, fromMs + WARM_UP_MS), options);
  return { ...rates, throughMs: -Infinity, known: { fromMs: -Infinity, toMs: rates.throughMs } };
}

/** Each quarter has the rates as they stand at its start. Stretches in which no reading holds are passed over. */
export function* demandBlocks(
  readings: Readings,
  period: Period,
  options: AvailabilityOptions,
): Generator<Block> {
  const zone = new TimeZone(options.timezone);
  const stations = readings.stationIds.length;
  const mostQuarters = Math.min(MAX_BLOCK_QUARTERS, Math.ceil(BLOCK_CELLS / stations));
  let rates = warmRates(readings, period, options);
  let fromMs = quarterBefore(period.fromMs);
  while (fromMs < period.toMs) {
    const quarters = Math.min(mostQuarters, Math.ceil((period.toMs - fromMs) / QUARTER_MS));
    const toMs = fromMs + quarters * QUARTER_MS;
    const startsMs = Float64Array.from({ length: quarters }, (_, quarter) => fromMs + quarter * QUARTER_MS);
    const wallMs = startsMs.map((startMs) => zone.wallMs(startMs));
    const demand = withArena((arena) => {
      const cursor = new RateCursor(arena, rates, readings, toMs, options);
      function* instants(): Generator<{ atMs: number; wallMs: number; rows: Int32Array }> {
        for (const [quarter, atMs] of startsMs.entries()) {
          cursor.advance(atMs);
          const rows = new Int32Array(stations).map((_, station) => station * quarters + quarter);
          yield { atMs, wallMs: wallMs[quarter], rows };
        }
      }
      const stationOfRow = new Int32Array(stations * quarters).map((_, row) => row / quarters);
      const expected = cursor.learner.demand(stationOfRow, 1, instants());
      rates = cursor.rates();
      return expected;
    });
    yield { fromMs, toMs, quarters, wallMs, demand };
    fromMs = Math.max(toMs, quarterBefore(firstReadingAfter(readings, toMs - options.maxGap.ms)));
  }
}
