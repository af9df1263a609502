// DBSCAN in levels, each on the noise that the last one left.
import { type PointIndex, type Points, withPointIndex } from '@portent/core-wasm';
import { PortentError, type Random, sampleIndexes, sum } from '@portent/domain';
import type { ClusterOptions } from './options.ts';
import { membersOf, momentsOf, pickPoints } from './points.ts';
import type { ClusterResult } from './result.ts';

type Parameters = ClusterResult['levels'][number];

export interface Found {
  level: number;
  rows: number[];
}

const [NEIGHBOURS, TUNING_ROWS, PAPER_STEP] = [30, 2000, 0.001];
const MAX_CLUSTERS = 1000;
/** What is left after the first level is mostly background, so later ones look for its denser part. */
const QUANTILES = { first: [0.75], later: [0.5, 0.25] };
/** A later cluster that is not this much tighter than the noise around it is that noise. */
const MAX_SPREAD_SHARE = 0.3;

function quantile(values: number[], share: number): number {
  return values.sort((a, b) => a - b)[Math.floor(share * (values.length - 1))];
}

/** Algorithm 3.1 for one point: the first step at which the density around it falls. */
function firstFall(distances: Float64Array, dimensions: number): number {
  const countAt = (step: number): number =>
    distances.filter((distance) => distance <= step * PAPER_STEP).length - 1;
  let step = Math.max(1, Math.ceil(distances[1] / PAPER_STEP)) + 1;
  while (Math.log(countAt(step) / countAt(step - 1)) >= dimensions * Math.log(step / (step - 1))) step++;
  return step * PAPER_STEP;
}

function tune(
  index: PointIndex,
  points: Points,
  options: ClusterOptions,
  share: number,
  random: Random,
): Parameters {
  const rows = points.values.length / points.dimensions;
  const queries = sampleIndexes(rows, TUNING_ROWS, random);
  const neighbours = Math.min(
    rows,
    options.minPoints ?? Math.min(NEIGHBOURS, Math.max(4, Math.floor(rows / 20))),
  );
  const reaches = (reach: (distances: Float64Array) => number): number[] =>
    index.nearest(queries, Math.max(2, neighbours)).map(reach);
  if (options.tuning === 'neighbours')
    return {
      epsilon:
        options.epsilon ??
        quantile(
          reaches((distances) => distances[neighbours - 1]),
          share,
        ),
      minPoints: options.minPoints ?? neighbours,
    };
  const epsilon =
    options.epsilon ??
    quantile(
      reaches((distances) => firstFall(distances, points.dimensions)),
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

/** Drops the background, and gives the fringe of an earlier cluster to that cluster. Tells whether any of it was kept. */
function admit(points: Points, noise: Points, rows: number[], level: number, found: Found[]): boolean {
  const own = momentsOf(pickPoints(points, rows));
  if (
    sum(own.variances) > MAX_SPREAD_SHARE * sum(momentsOf(noise).variances) &&
    found.length > 0 &&
    10 * rows.length < 9 * (noise.values.length / noise.dimensions)
  )
    return false;
  if (sum(own.variances) > MAX_SPREAD_SHARE * points.dimensions) return false;
  const host = found.find((cluster) => {
    const { means, variances } = momentsOf(pickPoints(points, cluster.rows));
    return (
      sum(means.map((mean, axis) => (mean - own.means[axis]) ** 2)) <
      Math.max(4 * sum(variances), sum(own.variances) / 4)
    );
  });
  if (host) host.rows = host.rows.concat(rows);
  else found.push({ level, rows });
  return true;
}

export function clusterInLevels(
  points: Points,
  options: ClusterOptions,
  random: Random,
): { found: Found[]; levels: Parameters[] } {
  const total = points.values.length / points.dimensions;
  const isFixed = options.epsilon !== undefined;
  const { levels: depth = isFixed ? 1 : 3, minShare = isFixed ? 0 : 0.01 } = options;
  const [found, levels]: [Found[], Parameters[]] = [[], []];
  let left = Array.from({ length: total }, (_, row) => row);
  for (let level = 1; level <= depth && left.length > 1 && levels.length === level - 1; level++) {
    const noise = pickPoints(points, left);
    for (const share of QUANTILES[level === 1 ? 'first' : 'later']) {
      const [parameters, labels] = withPointIndex(noise, (index) => {
        const tuned = tune(index, noise, options, share, random);
        return [tuned, index.dbscan(tuned.epsilon, tuned.minPoints)] as const;
      });
      const large = membersOf(labels)
        .filter(({ length }) => length >= minShare * total)
        .map((members) => members.map((at) => left[at]));
      const takesAll = level === 1 || isFixed || options.tuning === 'paper';
      const kept = large.filter((rows) =>
        takesAll ? found.push({ level, rows }) : admit(points, noise, rows, level, found),
      );
      if (kept.length === 0 && level > 1) continue;
      levels.push(parameters);
      const taken = new Set(kept.flat());
      left = left.filter((row) => !taken.has(row));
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
