// What the readings show of a station and its neighbours at a tick. Nothing here looks past that tick.
import { nearestPlaces } from '@portent/core-wasm';
import { HOUR_MS, hourOf, MINUTE_MS, NO_DOCK_COUNT, weekdayOf } from '@portent/domain';
import { type Grid, UNKNOWN } from './grid.ts';

/** Saved models name features by their place in this list, so it never changes. */
export const OBSERVED = [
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
] as const;
export type ObservedColumns = Record<(typeof OBSERVED)[number], Float64Array>;

const NEIGHBOURS = 5;
const MOVEMENT_HOURS = 2;
export const LOOKBACK_HOURS = 4;

export interface Surroundings {
  grid: Grid;
  neighbours: number[][];
  /** Per tick: the local hour, and 1 on a Saturday or Sunday. */
  hours: Uint8Array;
  weekends: Uint8Array;
}

export function ticksIn(hours: number, stepMs: number): number {
  return Math.max(1, Math.round((hours * HOUR_MS) / stepMs));
}

/** Only `members` count as neighbours, so a station that opens later changes no earlier forecast. */
export function surroundingsOf(grid: Grid, members: number[]): Surroundings {
  const isMember = new Set(members);
  return {
    grid,
    neighbours: nearestPlaces(grid.stations, {
      limit: NEIGHBOURS,
      isCandidate: (station) => isMember.has(station),
    }),
    hours: Uint8Array.from(grid.wallMs, hourOf),
    weekends: Uint8Array.from(grid.wallMs, (wallMs) => Number(weekdayOf(wallMs) >= 5)),
  };
}

function fillStocks(columns: ObservedColumns, { bikes, docks }: Grid, cells: Int32Array): void {
  for (let row = 0; row < cells.length; row++) {
    columns.bikes[row] = bikes[cells[row]];
    columns.docks[row] = docks[cells[row]] === NO_DOCK_COUNT ? NaN : docks[cells[row]];
  }
}

function fillChanges(
  column: Float64Array,
  { states, bikes, ticks }: Grid,
  cells: Int32Array,
  ticksAgo: number,
): void {
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    const isKnown = cell % ticks >= ticksAgo && states[cell - ticksAgo] !== UNKNOWN;
    column[row] = isKnown ? bikes[cell] - bikes[cell - ticksAgo] : NaN;
  }
}

function fillMovement(
  { movement, stillMinutes }: ObservedColumns,
  { states, bikes, ticks, stepMs }: Grid,
  cells: Int32Array,
  movementTicks: number,
  lookbackTicks: number,
): void {
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    const tick = cell % ticks;
    let moved = 0;
    let steps = 0;
    for (let past = cell - Math.min(tick, movementTicks); past < cell; past++) {
      if (states[past] === UNKNOWN || states[past + 1] === UNKNOWN) continue;
      moved += Math.abs(bikes[past + 1] - bikes[past]);
      steps++;
    }
    const earliest = cell - Math.min(tick, lookbackTicks);
    let since = cell;
    while (since > earliest && states[since - 1] !== UNKNOWN && bikes[since - 1] === bikes[cell]) since--;
    movement[row] = steps > 0 ? moved : NaN;
    stillMinutes[row] = steps > 0 ? Math.round(((cell - since) * stepMs) / MINUTE_MS) : NaN;
  }
}

function fillSurroundings(
  columns: ObservedColumns,
  { grid, neighbours, hours, weekends }: Surroundings,
  cells: Int32Array,
): void {
  const { states, bikes, docks, ticks } = grid;
  const hour = ticksIn(1, grid.stepMs);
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
  }
}

/** NaN where a feature is not known. */
export function observedColumns(surroundings: Surroundings, cells: Int32Array): ObservedColumns {
  const columns = Object.fromEntries(
    OBSERVED.map((name) => [name, new Float64Array(cells.length)]),
  ) as ObservedColumns;
  const { grid } = surroundings;
  const ticksOf = (hours: number): number => ticksIn(hours, grid.stepMs);
  fillStocks(columns, grid, cells);
  fillChanges(columns.lastChange, grid, cells, 1);
  fillChanges(columns.hourChange, grid, cells, ticksOf(1));
  fillMovement(columns, grid, cells, ticksOf(MOVEMENT_HOURS), ticksOf(LOOKBACK_HOURS));
  fillSurroundings(columns, surroundings, cells);
  return columns;
}
