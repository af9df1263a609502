import { distanceSums, type Points } from '@portent/core-wasm';
import { type Random, sampleIndexes } from '@portent/domain';

export function pickPoints({ values, dimensions }: Points, rows: ArrayLike<number>): Points {
  const picked = new Float64Array(rows.length * dimensions);
  for (let at = 0; at < rows.length; at++)
    for (let axis = 0; axis < dimensions; axis++)
      picked[at * dimensions + axis] = values[rows[at] * dimensions + axis];
  return { values: picked, dimensions };
}

export function columnOf({ values, dimensions }: Points, axis: number): Float64Array {
  const column = new Float64Array(values.length / dimensions);
  for (let row = 0; row < column.length; row++) column[row] = values[row * dimensions + axis];
  return column;
}

export function momentsOf({ values, dimensions }: Points): { means: number[]; variances: number[] } {
  const rows = values.length / dimensions;
  const meanOf = (term: (value: number, axis: number) => number): number[] => {
    const sums = new Float64Array(dimensions);
    for (let at = 0; at < values.length; at++) sums[at % dimensions] += term(values[at], at % dimensions);
    return Array.from(sums, (sum) => sum / rows);
  };
  const means = meanOf((value) => value);
  return { means, variances: meanOf((value, axis) => (value - means[axis]) ** 2) };
}

/** Lists the rows of each cluster, for at least `clusters` clusters. Noise, labelled -1, is left out. */
export function membersOf(labels: Int32Array, clusters: number = 0): number[][] {
  const members = Array.from(
    { length: labels.reduce((most, label) => Math.max(most, label + 1), clusters) },
    (): number[] => [],
  );
  labels.forEach((label, row) => {
    if (label >= 0) members[label].push(row);
  });
  return members;
}

export function sampleOf(rows: number[], size: number, random: Random): number[] {
  return Array.from(sampleIndexes(rows.length, size, random), (at) => rows[at]);
}

export function labelsOf(members: number[][]): Int32Array {
  return Int32Array.from(members.flatMap((rows, label) => rows.map(() => label)));
}

/**
 * Each query's silhouette, (b - a) / max(a, b), where a is its mean distance to the points of its `own` cluster and b
 * to those of the nearest other. `isAmongThem` says that the queries are the points, so each must leave itself out.
 */
export function silhouettes(
  queries: Points,
  own: Int32Array,
  points: Points,
  labels: Int32Array,
  isAmongThem: boolean,
): Float64Array {
  const sizes = membersOf(labels).map(({ length }) => length);
  const sums = distanceSums(queries, points, labels, sizes.length);
  return Float64Array.from(own, (label, query) => {
    const means = sizes.map(
      (size, other) => sums[query * sizes.length + other] / (size - Number(isAmongThem && other === label)),
    );
    const inside = means[label];
    const outside = Math.min(...means.filter((_, other) => other !== label));
    // With only one cluster there is nothing to be nearer to.
    return (outside - inside) / Math.max(inside, outside) || 0;
  });
}
