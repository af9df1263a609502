// What the first rows of a table show of its counts, station by station.
import type { ColumnSample } from '../table/column-sample.ts';

/** Fewer changes than this show nothing. */
const LEAST_CHANGES = 5;
/** Broken bikes and docks come and go, so a sum is constant only in most steps. */
const MOST = 0.7;
/** No bike station is this large. */
export const LEAST_CAR_PARK_SIZE = 100;
/** A daily cycle is plain if it moves this share of the places. */
const PLAIN_CYCLE_SHARE = 0.15;

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export class CountEvidence {
  /** Pairs of a row and the next row of the same station. */
  readonly #steps: [number, number][] = [];

  /** `stations` has each row's station, and `times` its time as written. */
  constructor(
    stations: string[],
    readonly times: string[],
  ) {
    const lastRows = new Map<string, number>();
    stations.forEach((station, row) => {
      const last = lastRows.get(station);
      if (last !== undefined) this.#steps.push([last, row]);
      lastRows.set(station, row);
    });
  }

  #changes({ numbers }: ColumnSample): [number, number][] {
    return this.#steps.filter(([from, to]) => Math.abs(numbers[to] - numbers[from]) > 0);
  }

  varies(column: ColumnSample): boolean {
    return this.#changes(column).length >= LEAST_CHANGES;
  }

  /** Whether one falls as the other rises, as bikes and free docks do. */
  addUp(first: ColumnSample, second: ColumnSample): boolean {
    const changes = this.#changes(first);
    const balanced = changes.filter(([from, to]) => {
      const change = first.numbers[to] - first.numbers[from];
      return Math.abs(change + second.numbers[to] - second.numbers[from]) <= Math.abs(change) / 2;
    });
    return changes.length >= LEAST_CHANGES && balanced.length >= MOST * changes.length;
  }

  /** Whether `capacity` stays as it is while `count` moves below it. */
  bounds(capacity: ColumnSample, count: ColumnSample): boolean {
    const changes = this.#changes(count);
    const held = changes.filter(
      ([from, to]) =>
        capacity.numbers[from] === capacity.numbers[to] && count.numbers[to] <= capacity.numbers[to],
    );
    return changes.length >= LEAST_CHANGES && held.length >= 0.9 * changes.length;
  }

  /** Car parks fill by day. Undefined unless the places are as many as a car park's and the cycle is plain. */
  risesByDay(count: ColumnSample, sizes: number[]): boolean | undefined {
    const size = mean(sizes.filter((value) => value > 0));
    const hours = this.times.map((time) => Number(/(?:^|[ T])(\d\d?):\d\d/.exec(time)?.[1]));
    const meanIn = (first: number, last: number): number =>
      mean(count.numbers.filter((value, row) => value >= 0 && hours[row] >= first && hours[row] <= last));
    const rise = meanIn(11, 14) - meanIn(2, 8);
    return size >= LEAST_CAR_PARK_SIZE && Math.abs(rise) >= PLAIN_CYCLE_SHARE * size ? rise > 0 : undefined;
  }
}
