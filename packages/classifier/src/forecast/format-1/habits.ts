// What a station usually does over the horizon, at each hour of a weekday and of a weekend day.
import { HOUR_MS, hourOf, type Range, weekdayOf } from '@portent/domain';
import { EMPTY, FULL, type Grid, UNKNOWN } from '../grid.ts';

export const HABITS = ['change', 'swing', 'drain', 'refill', 'emptyShare', 'fullShare'] as const;
export type Habit = (typeof HABITS)[number];

const SLOTS = 48;
/** A station's habits: `HABITS.length` numbers for each slot, null where it was never seen. */
export type StationHabits = (number | null)[];
export const HABIT_VALUES = SLOTS * HABITS.length;

export function isWeekend(wallMs: number): boolean {
  return weekdayOf(wallMs) >= 5;
}

export function slotsOf(grid: Grid): Uint8Array {
  return Uint8Array.from(grid.wallMs, (wallMs) => Math.floor(hourOf(wallMs)) + (isWeekend(wallMs) ? 24 : 0));
}

/** Sums and counts, one of each for every habit. */
type Tally = Float64Array;
const TALLY_SIZE = 2 * HABITS.length;

function observe(tallies: Tally, at: number, grid: Grid, cell: number, horizon: number): void {
  const [now, later] = [grid.states[cell], grid.states[cell + horizon]];
  if (now === UNKNOWN || later === UNKNOWN) return;
  const change = grid.bikes[cell + horizon] - grid.bikes[cell];
  const add = (habit: number, value: number): void => {
    tallies[at + 2 * habit] += value;
    tallies[at + 2 * habit + 1]++;
  };
  add(0, change);
  add(1, Math.abs(change));
  // An empty station cannot lose bikes however many are wanted, nor a full one gain any.
  if (now !== EMPTY) add(2, Math.max(0, -change));
  if (now !== FULL) add(3, Math.max(0, change));
  add(4, Number(later === EMPTY));
  add(5, Number(later === FULL));
}

function mean(sum: number, count: number): number {
  return count > 0 ? Math.round((100 * sum) / count) / 100 + 0 : NaN;
}

/** The habits of all stations over the ticks before `end`. */
export class HabitTallies {
  readonly #tallies: Tally;
  readonly #slots: Uint8Array;

  constructor(
    readonly grid: Grid,
    readonly horizon: number,
    readonly end: number,
  ) {
    this.#slots = slotsOf(grid);
    this.#tallies = new Float64Array(grid.stations.length * SLOTS * TALLY_SIZE);
    for (let station = 0; station < grid.stations.length; station++) {
      for (let tick = 0; tick < end; tick++) {
        observe(
          this.#tallies,
          this.#startOf(station, this.#slots[tick]),
          grid,
          station * grid.ticks + tick,
          horizon,
        );
      }
    }
  }

  of(station: number): StationHabits {
    const first = this.#startOf(station, 0);
    return Array.from({ length: HABIT_VALUES }, (_, value) => {
      const habit = mean(this.#tallies[first + 2 * value], this.#tallies[first + 2 * value + 1]);
      return Number.isNaN(habit) ? null : habit;
    });
  }

  /** A column for each habit. A training sample's own day is left out, or the habit would give its outcome away. */
  withoutOwnDay(cells: Int32Array): Float64Array[] {
    const columns = HABITS.map(() => new Float64Array(cells.length));
    const own = new Float64Array(TALLY_SIZE);
    for (let row = 0; row < cells.length;) {
      const station = Math.floor(cells[row] / this.grid.ticks);
      const first = station * this.grid.ticks;
      const hour = this.#hourAround(cells[row] - first);
      own.fill(0);
      for (let tick = hour.start; tick < hour.end; tick++)
        observe(own, 0, this.grid, first + tick, this.horizon);
      const all = this.#startOf(station, this.#slots[hour.start]);
      for (; row < cells.length && cells[row] < first + hour.end; row++) {
        for (let habit = 0; habit < HABITS.length; habit++) {
          columns[habit][row] = mean(
            this.#tallies[all + 2 * habit] - own[2 * habit],
            this.#tallies[all + 2 * habit + 1] - own[2 * habit + 1],
          );
        }
      }
    }
    return columns;
  }

  #startOf(station: number, slot: number): number {
    return (station * SLOTS + slot) * TALLY_SIZE;
  }

  #hourAround(tick: number): Range {
    const hourAt = (other: number): number => Math.floor(this.grid.wallMs[other] / HOUR_MS);
    let [start, end] = [tick, tick + 1];
    while (start > 0 && hourAt(start - 1) === hourAt(tick)) start--;
    while (end < this.end && hourAt(end) === hourAt(tick)) end++;
    return { start, end };
  }
}

/** The habits of the grid's stations, end to end. One that the model has not met gets the mean of the others. */
export function habitTable(known: StationHabits[], stations: (number | undefined)[]): Float64Array {
  const table = new Float64Array(stations.length * HABIT_VALUES);
  let typical: StationHabits | undefined;
  stations.forEach((member, station) => {
    const habits = member === undefined ? (typical ??= typicalHabits(known)) : known[member];
    for (let value = 0; value < HABIT_VALUES; value++)
      table[station * HABIT_VALUES + value] = habits[value] ?? NaN;
  });
  return table;
}

function typicalHabits(known: StationHabits[]): StationHabits {
  return Array.from({ length: HABIT_VALUES }, (_, value) => {
    const seen = known.flatMap((habits) => habits[value] ?? []);
    return mean(
      seen.reduce((total, habit) => total + habit, 0),
      seen.length,
    );
  });
}

export function habitColumns(
  table: Float64Array,
  grid: Grid,
  slots: Uint8Array,
  cells: Int32Array,
): Float64Array[] {
  const columns = HABITS.map(() => new Float64Array(cells.length));
  for (let row = 0; row < cells.length; row++) {
    const station = Math.floor(cells[row] / grid.ticks);
    const first = station * HABIT_VALUES + slots[cells[row] - station * grid.ticks] * HABITS.length;
    for (let habit = 0; habit < HABITS.length; habit++) columns[habit][row] = table[first + habit];
  }
  return columns;
}
