// The groupings that are tried on the sample.
import { mixtureLabels, nearestCentres, type Points } from '@portent/core-wasm';
import { median, quantile, type Random } from '@portent/domain';
import { neighbourRadii } from '../fragments.ts';
import type { LevelCluster } from '../fragments.ts';
import { labelsOf, pickPoints } from '../points.ts';
import { type Grouping, measureGrouping } from './grouping.ts';
import { kMeans, remoteSeeds } from './k-means.ts';

const STARTS = 8;
/** A row is remote if its neighbours are this many times as far as those of nine rows in ten. */
const REMOTE = 3;
/** A row joins a dense cluster if it is within this many of the cluster's usual radii from one of its rows. */
const REACH = 1.5;
/** For k-means, a row is noise if it is this many times as far from its centre as any that it was fitted to. */
const STRAY = 2;

/** The rows that are not remote. A few remote ones would each draw a centre to themselves. */
export function withoutRemoteRows(sample: Points): Points {
  const radii = neighbourRadii(sample);
  const limit = REMOTE * quantile([...radii], 0.9) || Infinity;
  return pickPoints(
    sample,
    [...radii.keys()].filter((row) => radii[row] <= limit),
  );
}

/** SeLINA's clusters of the sample. Any other row takes the cluster of the nearest of their rows, if that is near. */
export function densityGrouping(sample: Points, found: LevelCluster[]): Grouping {
  const members = found.map(({ rows }) => rows);
  const clustered = pickPoints(sample, members.flat());
  const clusterOf = labelsOf(members);
  const radii = neighbourRadii(sample);
  const reaches = members.map((rows) => REACH * median(rows.map((row) => radii[row])));
  const label = (points: Points): Int32Array => {
    const { labels, distances } = nearestCentres(points, clustered);
    return labels.map((nearest, row) =>
      distances[row] <= reaches[clusterOf[nearest]] ** 2 ? clusterOf[nearest] : -1,
    );
  };
  return measureGrouping('density', sample, label(sample), label);
}

/** The groupings of k-means and of a mixture. The mixture is the likeliest of those from a few starts. */
export function compactGroupings(
  sample: Points,
  core: Points,
  clusters: number,
  density: Grouping,
  random: Random,
): [byCentres: Grouping, byMixture: Grouping] {
  const centres = kMeans(core, clusters, STARTS, random);
  const reach = STRAY ** 2 * Math.max(...nearestCentres(core, centres).distances) || Infinity;
  const byCentres = (points: Points): Int32Array => {
    const { labels, distances } = nearestCentres(points, centres);
    return labels.map((label, row) => (distances[row] <= reach ? label : -1));
  };
  const starts = [byCentres(core), nearestCentres(core, remoteSeeds(core, clusters, random)).labels];
  if (density.members.length === clusters) starts.push(density.label(core));
  const likeliest = starts
    .map((start) => ({ start, ...mixtureLabels(core, start, clusters, sample) }))
    .reduce((best, fit) => (fit.logLikelihood > best.logLikelihood ? fit : best));
  const byMixture = (points: Points): Int32Array =>
    mixtureLabels(core, likeliest.start, clusters, points).labels;
  return [
    measureGrouping('k-means', sample, byCentres(sample), byCentres),
    measureGrouping('mixture', sample, likeliest.labels, byMixture),
  ];
}
