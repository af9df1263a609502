// What is known about a station at a tick. Nothing here looks past that tick.
import { nearestPlaces } from '@portent/core-wasm';
import { HOUR_MS, hourOf, MINUTE_MS, NO_DOCK_COUNT } from '@portent/domain';
import { type Grid, UNKNOWN } from '../grid.ts';
import { HABITS, isWeekend } from './habits.ts';

const OBSERVED = [
  'bikes',
  'docks',
  'lastChange',
  'hourChange',
  'movement',
  'stillMinutes',
  'hour',
  'weekend',
  'neighbourFill',
  'neighbourChange',
  'cityMovement',
] as const;
const DERIVED = ['bikeCover', 'dockCover'] as const;

/** Saved models name features by their place in this list, so it changes only with the format version. */
export const FEATURES = [...OBSERVED, ...HABITS, ...DERIVED] as const;
export type Feature = (typeof FEATURES)[number];
export type FeatureColumns = Record<Feature, Float64Array>;

const NEIGHBOURS = 5;
const MOVEMENT_HOURS = 2;
export const LOOKBACK_HOURS = 4;
/** Keeps the cover finite at a station where nothing usually happens. */
const LEAST_DEMAND = 0.3;

export interface Surroundings {
  grid: Grid;
  threshold: number;
  neighbours: number[][];
  /** Per tick: the bikes moved in the last hour, at the mean station. */
  cityMovement: Float64Array;
}

export function ticksIn(hours: number, stepMs: number): number {
  return Math.max(1, Math.round((hours * HOUR_MS) / stepMs));
}

function cityMovementOf({ ticks, states, bikes, stepMs }: Grid): Float64Array {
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
    let [total, count] = [0, 0];
    for (let past = Math.max(0, tick - hour + 1); past <= tick; past++) {
      total += moved[past];
      count += seen[past];
    }
    return Math.round((100 * hour * total) / count) / 100;
  });
}

/** Only `members` count as neighbours, so a station that opens later changes no earlier forecast. */
export function surroundingsOf(grid: Grid, threshold: number, members: number[]): Surroundings {
  const isMember = new Set(members);
  const neighbours = nearestPlaces(grid.stations, {
    limit: NEIGHBOURS,
    isCandidate: (station) => isMember.has(station),
  });
  return { grid, threshold, neighbours, cityMovement: cityMovementOf(grid) };
}

function changeSince(grid: Grid, cell: number, tick: number, ticksAgo: number): number {
  return tick >= ticksAgo && grid.states[cell - ticksAgo] !== UNKNOWN
    ? grid.bikes[cell] - grid.bikes[cell - ticksAgo]
    : NaN;
}

function fillOwnPast(columns: FeatureColumns, grid: Grid, cells: Int32Array): void {
  const { states, bikes, docks, ticks, stepMs } = grid;
  const [hour, movementTicks, lookback] = [1, MOVEMENT_HOURS, LOOKBACK_HOURS].map((hours) =>
    ticksIn(hours, stepMs),
  );
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    const tick = cell % ticks;
    columns.bikes[row] = bikes[cell];
    columns.docks[row] = docks[cell] === NO_DOCK_COUNT ? NaN : docks[cell];
    columns.lastChange[row] = changeSince(grid, cell, tick, 1);
    columns.hourChange[row] = changeSince(grid, cell, tick, hour);
    let moved = 0;
    let steps = 0;
    for (let past = cell - Math.min(tick, movementTicks); past < cell; past++) {
      if (states[past] === UNKNOWN || states[past + 1] === UNKNOWN) continue;
      moved += Math.abs(bikes[past + 1] - bikes[past]);
      steps++;
    }
    columns.movement[row] = steps > 0 ? moved : NaN;
    let still = 0;
    while (still < lookback && changeSince(grid, cell, tick, still + 1) === 0) still++;
    columns.stillMinutes[row] = steps > 0 ? Math.round((still * stepMs) / MINUTE_MS) : NaN;
  }
}

function fillSurroundings(
  columns: FeatureColumns,
  { grid, neighbours, cityMovement }: Surroundings,
  cells: Int32Array,
): void {
  const { states, bikes, docks, ticks } = grid;
  const hour = ticksIn(1, grid.stepMs);
  const hours = Uint8Array.from(grid.wallMs, hourOf);
  const weekends = Uint8Array.from(grid.wallMs, (wallMs) => Number(isWeekend(wallMs)));
  for (let row = 0; row < cells.length; row++) {
    const tick = cells[row] % ticks;
    const near = neighbours[(cells[row] - tick) / ticks];
    let fill = 0;
    let filled = 0;
    let change = 0;
    let changed = 0;
    for (let index = 0; index < near.length; index++) {
      const cell = near[index] * ticks + tick;
      if (states[cell] === UNKNOWN) continue;
      if (docks[cell] !== NO_DOCK_COUNT) {
        fill += bikes[cell] / (bikes[cell] + docks[cell]);
        filled++;
      }
      if (tick >= hour && states[cell - hour] !== UNKNOWN) {
        change += bikes[cell] - bikes[cell - hour];
        changed++;
      }
    }
    columns.neighbourFill[row] = Math.round((100 * fill) / filled) / 100;
    columns.neighbourChange[row] = changed > 0 ? change : NaN;
    columns.hour[row] = hours[tick];
    columns.weekend[row] = weekends[tick];
    columns.cityMovement[row] = cityMovement[tick];
  }
}

/** How many times over the stock would meet the usual demand. A conjunction of bands could only approximate it. */
function fillCover(cover: Float64Array, stock: Float64Array, threshold: number, demand: Float64Array): void {
  for (let row = 0; row < cover.length; row++) {
    cover[row] = Math.round((10 * Math.max(0, stock[row] - threshold)) / (demand[row] + LEAST_DEMAND)) / 10;
  }
}

/** NaN where a feature is not known. `habits` has a column for each of HABITS. */
export function featureColumns(
  surroundings: Surroundings,
  cells: Int32Array,
  habits: Float64Array[],
): FeatureColumns {
  const columns = Object.fromEntries([
    ...[...OBSERVED, ...DERIVED].map((name) => [name, new Float64Array(cells.length)]),
    ...HABITS.map((name, habit) => [name, habits[habit]]),
  ]) as FeatureColumns;
  fillOwnPast(columns, surroundings.grid, cells);
  fillSurroundings(columns, surroundings, cells);
  fillCover(columns.bikeCover, columns.bikes, surroundings.threshold, columns.drain);
  fillCover(columns.dockCover, columns.docks, surroundings.threshold, columns.refill);
  return columns;
}
