// DBSCAN in levels, each on the noise that the last one remaining.
import { type PointIndex, type Points, withPointIndex } from '@portent/core-wasm';
import { PortentError, type Random, sampleIndexes, sum } from '@portent/domain';
import type { ClusterOptions } from './options.ts';
import { membersOf, momentsOf, pickPoints } from './points.ts';
import type { ClusterResult } from './result.ts';

type DbscanParameters = ClusterResult['levels'][number];

export interface LevelCluster {
  level: number;
  rows: number[];
}

/** The default MinPoints, and so the k of the k-distances from which epsilon is chosen. Small tables use less. */
const NEIGHBOURS = 30;
/** The parameters are tuned on a sample of this many rows. */
const TUNING_ROWS = 2000;
/** With --tuning paper, the radius grows in steps of this size. */
const PAPER_STEP = 0.001;
const MAX_CLUSTERS = 1000;
/**
 * The quantiles of the k-distances to try as epsilon. What the first level leaves is mostly noise, so later levels
 * try lower ones, which find its denser part.
 */
const QUANTILES = { first: [0.75], later: [0.5, 0.25] };
/** A later cluster counts as noise if its variance is above this share of the variance of the rows around it. */
const MAX_SPREAD_SHARE = 0.3;

function quantile(values: number[], share: number): number {
  return values.sort((a, b) => a - b)[Math.floor(share * (values.length - 1))];
}

/**
 * The paper's algorithm 3.1 for one point. From the ascending distances to its neighbours, finds the first radius at
 * which the density, count / radius^dimensions, is lower than one step before.
 */
function densityDropRadius(distances: Float64Array, dimensions: number): number {
  const countAt = (step: number): number =>
    distances.filter((distance) => distance <= step * PAPER_STEP).length - 1;
  let step = Math.max(1, Math.ceil(distances[1] / PAPER_STEP)) + 1;
  while (Math.log(countAt(step) / countAt(step - 1)) >= dimensions * Math.log(step / (step - 1))) step++;
  return step * PAPER_STEP;
}

/** Chooses whichever of epsilon and MinPoints the options leave open. `share` is the quantile of the k-distances. */
function tune(
  index: PointIndex,
  points: Points,
  options: ClusterOptions,
  share: number,
  random: Random,
): DbscanParameters {
  const rows = points.values.length / points.dimensions;
  const queries = sampleIndexes(rows, TUNING_ROWS, random);
  const neighbours = Math.min(
    rows,
    options.minPoints ?? Math.min(NEIGHBOURS, Math.max(4, Math.floor(rows / 20))),
  );
  const radii = (radiusOf: (distances: Float64Array) => number): number[] =>
    index.nearest(queries, Math.max(2, neighbours)).map(radiusOf);
  if (options.tuning === 'neighbours')
    return {
      epsilon:
        options.epsilon ??
        quantile(
          radii((distances) => distances[neighbours - 1]),
          share,
        ),
      minPoints: options.minPoints ?? neighbours,
    };
  const epsilon =
    options.epsilon ??
    quantile(
      radii((distances) => densityDropRadius(distances, points.dimensions)),
      0.25,
    );
  // Algorithm 3.2: the greatest product of MinPoints and the number of core points.
  const counts = index.counts(queries, epsilon).sort().reverse();
  return {
    epsilon,
    minPoints:
      options.minPoints ??
      counts[
        counts.reduce((best, count, at) => (count * (at + 1) > counts[best] * (best + 1) ? at : best), 0)
      ],
  };
}

/**
 * Decides on a cluster of a later level. Returns false if it is as diffuse as noise. Otherwise it is added to
 * `found`: merged into an earlier cluster if it is the fringe of one, or else as a new cluster.
 */
function acceptCluster(
  points: Points,
  noise: Points,
  rows: number[],
  level: number,
  found: LevelCluster[],
): boolean {
  const own = momentsOf(pickPoints(points, rows));
  if (
    sum(own.variances) > MAX_SPREAD_SHARE * sum(momentsOf(noise).variances) &&
    found.length > 0 &&
    10 * rows.length < 9 * (noise.values.length / noise.dimensions)
  )
    return false;
  if (sum(own.variances) > MAX_SPREAD_SHARE * points.dimensions) return false;
  const parent = found.find((cluster) => {
    const { means, variances } = momentsOf(pickPoints(points, cluster.rows));
    return (
      sum(means.map((mean, axis) => (mean - own.means[axis]) ** 2)) <
      Math.max(4 * sum(variances), sum(own.variances) / 4)
    );
  });
  if (parent) parent.rows = parent.rows.concat(rows);
  else found.push({ level, rows });
  return true;
}

/** Returns the clusters, largest first, and the parameters that each level used. */
export function clusterInLevels(
  points: Points,
  options: ClusterOptions,
  random: Random,
): { found: LevelCluster[]; levels: DbscanParameters[] } {
  const total = points.values.length / points.dimensions;
  const isFixed = options.epsilon !== undefined;
  const { levels: depth = isFixed ? 1 : 3, minShare = isFixed ? 0 : 0.01 } = options;
  const found: LevelCluster[] = [];
  const levels: DbscanParameters[] = [];
  let remaining = Array.from({ length: total }, (_, row) => row);
  for (let level = 1; level <= depth && remaining.length > 1 && levels.length === level - 1; level++) {
    const noise = pickPoints(points, remaining);
    for (const share of QUANTILES[level === 1 ? 'first' : 'later']) {
      const [parameters, labels] = withPointIndex(noise, (index) => {
        const tuned = tune(index, noise, options, share, random);
        return [tuned, index.dbscan(tuned.epsilon, tuned.minPoints)] as const;
      });
      const large = membersOf(labels)
        .filter(({ length }) => length >= minShare * total)
        .map((members) => members.map((at) => remaining[at]));
      const takesAll = level === 1 || isFixed || options.tuning === 'paper';
      if (takesAll) for (const rows of large) found.push({ level, rows });
      const kept = takesAll
        ? large
        : large.filter((rows) => acceptCluster(points, noise, rows, level, found));
      if (kept.length === 0 && level > 1) continue;
      levels.push(parameters);
      const taken = new Set(kept.flat());
      remaining = remaining.filter((row) => !taken.has(row));
      break;
    }
    if (found.length > MAX_CLUSTERS)
      throw new PortentError(
        'limit',
        'There are more clusters than the limit of 1,000. Raise --epsilon or --min-share.',
      );
  }
  return { found: found.sort((a, b) => b.rows.length - a.rows.length), levels };
}
