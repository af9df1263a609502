// Learning goes forward in time, but is quick. So one pass notes the rates at the start of each period, and the
// periods are then forecast side by side.
import type { Chains } from '@portent/core-wasm';
import { type Range, rangesOf } from '@portent/domain';
import { timeOfTick } from '../grid.ts';
import { demandQuarters, forecastCells, type QueueForecast, type QueueInput } from './forecast-cells.ts';
import { learnUntil, type Rates } from './rates.ts';

/** Some ticks, with the rates before the first of them. */
export interface Period extends Range {
  rates: Rates;
}

const LEAST_PERIOD_CELLS = 2 ** 14;
const MAX_PERIODS = 32;
/** Cells times quarters of an hour ahead. It bounds the memory that the chains of one block take. */
const BLOCK_SIZE = 2 ** 18;

function shifted({ start, end }: Range, size: number): Range[] {
  return rangesOf(end - start, size).map((part) => ({ start: start + part.start, end: start + part.end }));
}

/** Cuts the ticks into periods. Also gives the rates at the last tick, and the faults of the feed on the way. */
export function planPeriods(
  { readings, grid, options }: Omit<QueueInput, 'horizonsMs'>,
  start: Rates,
  ticks: Range,
): { periods: Period[]; rates: Rates; faultsMs: number[] } {
  const size = Math.ceil(
    Math.max(LEAST_PERIOD_CELLS / grid.stations.length, (ticks.end - ticks.start) / MAX_PERIODS),
  );
  let rates = start;
  const faultsMs: number[][] = [];
  const learnBefore = (tick: number): Rates => {
    const learned = learnUntil(rates, readings, timeOfTick(grid, tick - 1), options);
    faultsMs.push(learned.faultsMs);
    rates = learned.rates;
    return rates;
  };
  const periods = shifted(ticks, size).map((range) => ({ ...range, rates: learnBefore(range.start) }));
  return { periods, rates: learnBefore(ticks.end), faultsMs: faultsMs.flat() };
}

/** Forecasts the cells that `cellsIn` chooses among a period's ticks, a block of ticks at a time. */
export function forecastPeriod<Result>(
  input: QueueInput,
  period: Period,
  cellsIn: (ticks: Range) => Int32Array,
  use: (queue: QueueForecast, chains: Chains) => Result,
): Result[] {
  const size = Math.ceil(BLOCK_SIZE / demandQuarters(input.horizonsMs) / input.grid.stations.length);
  let { rates } = period;
  return shifted(period, size).map((ticks) => {
    const forecast = forecastCells(input, rates, cellsIn(ticks), use);
    rates = forecast.rates;
    return forecast.result;
  });
}
