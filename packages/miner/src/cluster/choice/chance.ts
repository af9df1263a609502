// The silhouette that k-means reaches on rows that have no groups.
import { nearestCentres, pointCount, type Points } from '@portent/core-wasm';
import { type Random, sum } from '@portent/domain';
import { membersOf, momentsOf } from '../points.ts';
import { meanSilhouette } from './grouping.ts';
import { kMeans } from './k-means.ts';

const DRAWS = 6;
const STARTS = 3;
const STANDARD_DEVIATIONS = 2.5;
/** A few draws can understate the deviation, so the margin is at least this over the root of the rows. */
const SAMPLING_MARGIN = 0.6;
/** A sum of this many random rows is near enough to a Gaussian. */
const SUMMED_ROWS = 12;

/** Each column keeps its values, in an order of its own. */
function shuffled({ values, dimensions }: Points, random: Random): Points {
  const mixed = values.slice();
  for (let at = mixed.length - 1; at >= dimensions; at--) {
    const other = at - dimensions * Math.floor(random() * (Math.floor(at / dimensions) + 1));
    const held = mixed[at];
    mixed[at] = mixed[other];
    mixed[other] = held;
  }
  return { values: mixed, dimensions };
}

/** One Gaussian cloud with the covariance of the points. */
function oneCloud(points: Points, random: Random): Points {
  const { values, dimensions } = points;
  const { means } = momentsOf(points);
  const cloud = new Float64Array(values.length);
  for (let start = 0; start < cloud.length; start += dimensions) {
    for (let term = 0; term < SUMMED_ROWS; term++) {
      const drawn = dimensions * Math.floor(random() * pointCount(points));
      const weight = (term % 2 === 0 ? 1 : -1) / Math.sqrt(SUMMED_ROWS);
      for (let axis = 0; axis < dimensions; axis++)
        cloud[start + axis] += weight * (values[drawn + axis] - means[axis]);
    }
  }
  return { values: cloud, dimensions };
}

/** The silhouette to beat: the higher of those of shuffled columns and of one cloud, each with a margin for chance. */
export function chanceSilhouette(points: Points, clusters: number, random: Random): number {
  // Real segments beat shuffled columns by far, but one cloud narrowly, since it keeps their correlations.
  const references = [
    { draw: shuffled, leastMargin: 0.03 },
    { draw: oneCloud, leastMargin: 0.015 },
  ];
  const limits = references.map(({ draw, leastMargin }) => {
    const scores = Array.from({ length: DRAWS }, () => {
      const rows = draw(points, random);
      const { labels } = nearestCentres(rows, kMeans(rows, clusters, STARTS, random));
      return meanSilhouette(
        rows,
        membersOf(labels).filter(({ length }) => length > 0),
      );
    });
    const mean = sum(scores) / DRAWS;
    const variance = sum(scores.map((score) => (score - mean) ** 2)) / (DRAWS - 1);
    return (
      mean +
      Math.max(
        leastMargin,
        SAMPLING_MARGIN / Math.sqrt(pointCount(points)),
        STANDARD_DEVIATIONS * Math.sqrt(variance),
      )
    );
  });
  return Math.max(...limits);
}
