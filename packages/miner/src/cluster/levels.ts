// DBSCAN in levels, each on the noise that the last one left.
import { pointCount, type PointIndex, type Points, withPointIndex } from '@portent/core-wasm';
import { PortentError, quantile, type Random, sampleIndexes, sum } from '@portent/domain';
import { joinFragments, type LevelCluster } from './fragments.ts';
import type { ClusterOptions } from './options.ts';
import { membersOf, momentsOf, pickPoints } from './points.ts';
import type { ClusterResult } from './result.ts';

type DbscanParameters = ClusterResult['levels'][number];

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
  if (options.tuning !== 'paper')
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

/** Whether a cluster of a later level is as spread out as the noise that it was found in, or as all the rows. */
function isDiffuse(points: Points, noise: Points, rows: number[], isFirstFound: boolean): boolean {
  const spread = sum(momentsOf(pickPoints(points, rows)).variances);
  if (spread > MAX_SPREAD_SHARE * points.dimensions) return true;
  const isMostOfNoise = rows.length >= 0.9 * pointCount(noise);
  return !isFirstFound && !isMostOfNoise && spread > MAX_SPREAD_SHARE * sum(momentsOf(noise).variances);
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
      const kept = large.filter((rows) => takesAll || !isDiffuse(points, noise, rows, found.length === 0));
      for (const rows of kept) found.push({ level, rows });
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
  const isMended = !isFixed && options.tuning !== 'paper' && depth > 1;
  const whole = isMended ? joinFragments(points, found, random) : found;
  return { found: whole.sort((a, b) => b.rows.length - a.rows.length), levels };
}
