// What sets each cluster apart, in the units of the columns.
import { pointCount, type Points } from '@portent/core-wasm';
import { median, type Random, sampleIndexes, sum } from '@portent/domain';
import { columnOf, momentsOf, pickPoints } from './points.ts';
import type { Cluster, ClusterScatter } from './result.ts';

const TOP_FEATURES = 3;
/** A cluster stands out in a feature if its mean is this many standard deviations from that of all rows. */
const STANDS_OUT = 0.4;
const SCATTERED_ROWS = 800;

export interface Features {
  names: string[];
  raw: Points;
  /** The same rows, standardised. */
  points: Points;
}

/** For each cluster, the features in which it varies least and those in which it lies furthest out. */
export function describeClusters(
  { names, raw, points }: Features,
  members: number[][],
): Pick<Cluster, 'topFeatures' | 'traits'>[] {
  const all = momentsOf(points);
  const overall = names.map((_, axis) => median(columnOf(raw, axis)));
  return members.map((rows) => {
    const { means, variances } = momentsOf(pickPoints(points, rows));
    const own = pickPoints(raw, rows);
    return {
      topFeatures: names
        .map((feature, axis) => ({
          feature,
          varianceReduction: 1 - variances[axis] / (all.variances[axis] || 1),
        }))
        .sort((a, b) => b.varianceReduction - a.varianceReduction)
        .slice(0, TOP_FEATURES),
      traits: [...names.keys()]
        .filter((axis) => Math.abs(means[axis]) >= STANDS_OUT)
        .sort((a, b) => Math.abs(means[b]) - Math.abs(means[a]))
        .map((axis) => ({
          feature: names[axis],
          median: median(columnOf(own, axis)),
          overall: overall[axis],
        }))
        .filter((trait) => trait.median !== trait.overall)
        .slice(0, TOP_FEATURES),
    };
  });
}

/** A sample of the rows, in the two features whose means differ most between the clusters. */
export function scatterOf(
  { names, raw, points }: Features,
  labels: Int32Array,
  members: number[][],
  random: Random,
): ClusterScatter {
  const centres = members.map((rows) => momentsOf(pickPoints(points, rows)).means);
  const between = names.map((_, axis) =>
    sum(centres.map((means, id) => members[id].length * means[axis] ** 2)),
  );
  const axes = [...names.keys()]
    .sort((a, b) => between[b] - between[a])
    .slice(0, 2)
    .sort((a, b) => a - b);
  const rows = sampleIndexes(pointCount(raw), SCATTERED_ROWS, random);
  const sample = pickPoints(raw, rows);
  return {
    axes: axes.map((axis) => ({ feature: names[axis], values: [...columnOf(sample, axis)] })),
    labels: Array.from(rows, (row) => labels[row]),
  };
}
