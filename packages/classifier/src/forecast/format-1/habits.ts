// What a station usually does over the horizon, at each hour of a weekday and of a weekend day.
import type { Surroundings } from '../observed.ts';

export const HABITS = ['change', 'swing', 'drain', 'refill', 'emptyShare', 'fullShare'] as const;
export type Habit = (typeof HABITS)[number];

const SLOTS = 48;
/** A station's habits: `HABITS.length` numbers for each slot, null where it was never seen. */
export type StationHabits = (number | null)[];
export const HABIT_VALUES = SLOTS * HABITS.length;

function mean(sum: number, count: number): number {
  return count > 0 ? Math.round((100 * sum) / count) / 100 + 0 : NaN;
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
  { grid, hours, weekends }: Surroundings,
  cells: Int32Array,
): Record<Habit, Float64Array> {
  const firsts = cells.map((cell) => {
    const tick = cell % grid.ticks;
    const slot = hours[tick] + 24 * weekends[tick];
    return Math.floor(cell / grid.ticks) * HABIT_VALUES + slot * HABITS.length;
  });
  return Object.fromEntries(
    HABITS.map((name, habit) => [name, Float64Array.from(firsts, (first) => table[first + habit])]),
  ) as Record<Habit, Float64Array>;
}
