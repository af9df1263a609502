// The features of format 1. Nothing here looks past a row's tick.
import { type Grid, UNKNOWN } from '../grid.ts';
import { OBSERVED, observedColumns, type Surroundings, ticksIn } from '../observed.ts';
import { type Habit, HABITS } from './habits.ts';

/** Saved models name features by their place in this list, so it never changes. */
export const FEATURES = [...OBSERVED, 'cityMovement', ...HABITS, 'bikeCover', 'dockCover'] as const;
export type Feature = (typeof FEATURES)[number];
export type FeatureColumns = Record<Feature, Float64Array>;

/** Keeps the cover finite at a station where nothing usually happens. */
const LEAST_DEMAND = 0.3;

/** Per tick: the bikes moved in the last hour, at the mean station. */
export function cityMovementOf({ ticks, states, bikes, stepMs }: Grid): Float64Array {
  const moved = new Float64Array(ticks);
  const seen = new Float64Array(ticks);
  for (let first = 0; first < states.length; first += ticks) {
    for (let tick = 1, cell = first + 1; tick < ticks; tick++, cell++) {
      if (states[cell] === UNKNOWN || states[cell - 1] === UNKNOWN) continue;
      moved[tick] += Math.abs(bikes[cell] - bikes[cell - 1]);
      seen[tick]++;
    }
  }
  const hour = ticksIn(1, stepMs);
  return moved.map((_, tick) => {
    let total = 0;
    let count = 0;
    for (let past = Math.max(0, tick - hour + 1); past <= tick; past++) {
      total += moved[past];
      count += seen[past];
    }
    return Math.round((100 * hour * total) / count) / 100;
  });
}

/** How many times over the stock would meet the usual demand. */
function coverOf(stocks: Float64Array, threshold: number, demand: Float64Array): Float64Array {
  return stocks.map(
    (stock, row) => Math.round((10 * Math.max(0, stock - threshold)) / (demand[row] + LEAST_DEMAND)) / 10,
  );
}

/** NaN where a feature is not known. */
export function featureColumns(
  surroundings: Surroundings,
  cells: Int32Array,
  habits: Record<Habit, Float64Array>,
  cityMovement: Float64Array,
  threshold: number,
): FeatureColumns {
  const observed = observedColumns(surroundings, cells);
  return {
    ...observed,
    ...habits,
    cityMovement: Float64Array.from(cells, (cell) => cityMovement[cell % surroundings.grid.ticks]),
    bikeCover: coverOf(observed.bikes, threshold, habits.drain),
    dockCover: coverOf(observed.docks, threshold, habits.refill),
  };
}
