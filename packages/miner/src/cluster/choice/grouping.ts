import { pointCount, type Points } from '@portent/core-wasm';
import { sum } from '@portent/domain';
import { labelsOf, membersOf, pickPoints, silhouettes } from '../points.ts';
import type { ClusterMethod } from '../result.ts';
import { type Valleys, valleysOf } from './valleys.ts';

/** One way to cluster the sample, with the measures by which it is chosen. */
export interface Grouping extends Valleys {
  method: ClusterMethod;
  /** The sample's rows in each cluster. */
  members: number[][];
  noiseShare: number;
  /** The mean over the sample, in which noise counts as 0. */
  silhouette: number;
  /** Labels any rows in the same way. */
  label(points: Points): Int32Array;
}

/** A silhouette is estimated from as many rows as take about this many subtractions, and from 300 at least. */
const SILHOUETTE_WORK = 4e6;
const LEAST_SILHOUETTE_ROWS = 300;

/** The mean silhouette of the clustered rows, estimated from rows at even steps through each cluster. */
export function meanSilhouette(points: Points, members: number[][]): number {
  if (members.length < 2) return 0;
  const total = sum(members.map(({ length }) => length));
  const wanted = Math.max(LEAST_SILHOUETTE_ROWS, Math.sqrt(SILHOUETTE_WORK / points.dimensions));
  const step = Math.ceil(total / wanted);
  const thinned = members.map((rows) => rows.filter((_, at) => at % step === 0));
  const kept = pickPoints(points, thinned.flat());
  const labels = labelsOf(thinned);
  return sum([...silhouettes(kept, labels, kept, labels, true)]) / labels.length;
}

export function measureGrouping(
  method: ClusterMethod,
  sample: Points,
  labels: Int32Array,
  label: Grouping['label'],
): Grouping {
  const members = membersOf(labels).filter(({ length }) => length > 0);
  const clustered = sum(members.map(({ length }) => length)) / pointCount(sample);
  return {
    method,
    members,
    noiseShare: 1 - clustered,
    silhouette: clustered * meanSilhouette(sample, members),
    ...valleysOf(sample, members),
    label,
  };
}
