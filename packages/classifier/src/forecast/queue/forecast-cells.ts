import { Chains, type Demand, QUARTER_MS, withArena } from '@portent/core-wasm';
import { HOUR_MS, type Readings } from '@portent/domain';
import { type Grid, timeOfTick } from '../grid.ts';
import type { ModelOptions } from '../options.ts';
import { RateCursor, type Rates } from './rates.ts';

/** What the queue needs to forecast any cell of a grid. */
export interface QueueInput {
  readings: Readings;
  grid: Grid;
  options: ModelOptions;
  /** Ascending, with the main horizon among them. */
  horizonsMs: number[];
}

export interface QueueForecast {
  /** Ascending. Each is a row of the rest. */
  cells: Int32Array;
  horizonsMs: number[];
  demand: Demand;
  /** Per row and horizon: the chance of each state. */
  probabilities: Float32Array;
}

/** A chain's states are those within reach over all its demand. A fixed span keeps them the same for any horizons. */
const LEAST_DEMAND_MS = 6 * HOUR_MS;

export function demandQuarters(horizonsMs: number[]): number {
  return Math.ceil(Math.max(LEAST_DEMAND_MS, ...horizonsMs) / QUARTER_MS);
}

function rowsByTick(grid: Grid, cells: Int32Array): [tick: number, rows: number[]][] {
  const rows = new Map<number, number[]>();
  for (let row = 0; row < cells.length; row++) {
    const tick = cells[row] % grid.ticks;
    if (!rows.has(tick)) rows.set(tick, []);
    rows.get(tick)!.push(row);
  }
  return [...rows].sort(([a], [b]) => a - b);
}

/** For each cell: its bikes, its free docks and the `positions` entry of its station. */
function stocksAt(
  grid: Grid,
  cells: Int32Array,
  positions: Int32Array,
): { stations: Int32Array; bikes: Int16Array; docks: Int16Array } {
  const stocks = {
    stations: new Int32Array(cells.length),
    bikes: new Int16Array(cells.length),
    docks: new Int16Array(cells.length),
  };
  for (let row = 0; row < cells.length; row++) {
    stocks.stations[row] = positions[Math.floor(cells[row] / grid.ticks)];
    stocks.bikes[row] = grid.bikes[cells[row]];
    stocks.docks[row] = grid.docks[cells[row]];
  }
  return stocks;
}

/**
 * Forecasts cells from rates that are not past the first of their ticks, and that learn on the way from tick to tick.
 * The chains last only for the call of `use`. Gives its result, and the rates at the last tick.
 */
export function forecastCells<Result>(
  { readings, grid, options, horizonsMs }: QueueInput,
  rates: Rates,
  cells: Int32Array,
  use: (queue: QueueForecast, chains: Chains) => Result,
): { result: Result; rates: Rates } {
  const ticks = rowsByTick(grid, cells);
  const lastMs = ticks.length > 0 ? timeOfTick(grid, ticks.at(-1)[0]) : rates.throughMs;
  return withArena((arena) => {
    const cursor = new RateCursor(arena, rates, readings, lastMs, options);
    function* instants(): Generator<{ atMs: number; wallMs: number; rows: Int32Array }> {
      for (const [tick, rows] of ticks) {
        const atMs = timeOfTick(grid, tick);
        cursor.advance(atMs);
        yield { atMs, wallMs: grid.wallMs[tick], rows: Int32Array.from(rows) };
      }
    }
    const positions = new Map(cursor.stationIds.map((id, position) => [id, position]));
    const positionOf = Int32Array.from(grid.stations, ({ id }) => positions.get(id) ?? -1);
    const { stations, bikes, docks } = stocksAt(grid, cells, positionOf);
    const demand = cursor.learner.demand(stations, demandQuarters(horizonsMs), instants());
    const stocks = { bikes, docks, threshold: options.threshold, canBeFull: !options.twoClasses };
    const chains = new Chains(arena, stocks, demand, horizonsMs);
    const result = use({ cells, horizonsMs, demand, probabilities: chains.probabilities }, chains);
    return { result, rates: cursor.rates() };
  });
}
