// Chooses the method and the number of clusters on a sample, and labels every row by the winner.
import { pointCount, type Points } from '@portent/core-wasm';
import { counted, optionError, percent, type Random, sampleIndexes, sum } from '@portent/domain';
import type { LevelCluster } from '../fragments.ts';
import { clusterInLevels } from '../levels.ts';
import type { ClusterOptions } from '../options.ts';
import { membersOf, pickPoints } from '../points.ts';
import type { ClusterChoice, ClusterResult } from '../result.ts';
import { compactGroupings, densityGrouping, withoutRemoteRows } from './candidates.ts';
import { chanceSilhouette } from './chance.ts';
import { type Grouping, measureGrouping } from './grouping.ts';

const SAMPLED_ROWS = 2000;
/** Up to 8 clusters are always tried, and up to 3 beyond a grouping with valleys. */
const ALWAYS_TRIED = 8;
const PATIENCE = 3;
const MOST_TRIED = 30;
/** A grouping is out if it leaves more noise, or has a cluster with fewer of the rows. */
const MAX_NOISE = 0.2;
const MIN_SHARE = 0.01;
/** With this share of the best silhouette, deeper valleys decide. */
const CLOSE_SILHOUETTE = 0.9;
/** Boundaries whose valleys are shallower than this cut through the rows. */
const SHALLOW = 0.35;
/** Dense clusters are no grouping if one of them has more than this share of their rows. */
const MAX_DENSE_SHARE = 0.95;
/** A compact grouping ignores the gaps if it puts this share of the rows with those of another dense cluster. */
const MAX_MIXED = 0.02;
const MAX_MIXED_IF_FINER = 0.1;
/** Chance leaves gaps around fewer rows than this, so they do not outweigh clear valleys. */
const MIN_DENSE_ROWS = 30;
/** One more cluster must raise the silhouette by this much. */
const CLUSTER_COST = 0.01;
/** So many of the best silhouettes are tested against chance. */
const TESTED = 3;

interface Decision {
  winner: Grouping;
  reason: string;
}

export interface Chosen {
  found: LevelCluster[];
  levels: ClusterResult['levels'];
  choice: ClusterChoice;
}

function sizeOf({ members }: Grouping): number {
  return members.length;
}

function scoreOf(grouping: Grouping): number {
  return grouping.silhouette - CLUSTER_COST * sizeOf(grouping);
}

function bySilhouette(groupings: Grouping[]): Grouping[] {
  return groupings.toSorted((a, b) => scoreOf(b) - scoreOf(a));
}

/** Of two groupings into as many clusters, prefers the mixture, which allows for unequal sizes and spreads. */
function preferred(byCentres: Grouping, byMixture: Grouping): Grouping {
  if (sizeOf(byMixture) < sizeOf(byCentres) || byMixture.noiseShare > MAX_NOISE) return byCentres;
  if (byMixture.isDistinct) return byMixture;
  const isClose = byMixture.silhouette >= CLOSE_SILHOUETTE * byCentres.silhouette;
  // Where clusters touch, an outlier is only the end of a tail, and belongs in a segment.
  const isBetter =
    isClose && byMixture.depth > Math.max(SHALLOW, byCentres.depth) && byMixture.noiseShare < MIN_SHARE;
  return isBetter && !byCentres.isDistinct ? byMixture : byCentres;
}

/** The better of k-means and the mixture for each number of clusters, in rising order. */
function searchCompact(sample: Points, core: Points, density: Grouping, random: Random): Grouping[] {
  const rows = pointCount(sample);
  const leastRows = Math.max(2, Math.min(5, rows / 10), MIN_SHARE * rows);
  const tried: Grouping[] = [];
  let last = Math.max(ALWAYS_TRIED, sizeOf(density) + 1);
  for (let clusters = 2; clusters <= Math.min(last, MOST_TRIED, rows / 3); clusters++) {
    const sound = compactGroupings(sample, core, clusters, density, random).filter(
      ({ members, noiseShare }) =>
        members.length === clusters &&
        noiseShare <= MAX_NOISE &&
        members.every(({ length }) => length >= leastRows),
    );
    if (sound.length === 0) continue;
    const grouping = sound.reduce(preferred);
    tried.push(grouping);
    const isPromising = bySilhouette(tried)[0] === grouping && grouping.depth >= SHALLOW;
    if (grouping.isDistinct || isPromising) last = Math.max(last, clusters + PATIENCE);
  }
  return tried;
}

/** The best silhouette, unless valleys show another grouping. Without valleys it must beat chance. */
function decideCompact(tried: Grouping[], core: Points, random: Random): Decision | undefined {
  const ranked = bySilhouette(tried);
  const best = ranked.at(0);
  const finest = tried.findLast(({ isDistinct }) => isDistinct);
  const distinct = finest && {
    winner: finest,
    reason: 'It is the finest grouping in which the rows thin out between every two clusters.',
  };
  if (best && finest) {
    const isClose = finest.silhouette >= CLOSE_SILHOUETTE * best.silhouette;
    if (sizeOf(finest) >= sizeOf(best) || isClose || best.depth < SHALLOW) return distinct;
  }
  for (const winner of ranked.slice(0, TESTED)) {
    const chance = chanceSilhouette(core, sizeOf(winner), random);
    if (winner.silhouette <= chance) continue;
    return {
      winner,
      reason:
        `It has the best silhouette, at a cost of ${CLUSTER_COST} a cluster, and beats chance: ${winner.silhouette.toFixed(2)}, where rows without groups reach ${chance.toFixed(2)}. ` +
        'Some of its clusters touch, so read them as segments.',
    };
  }
  return distinct;
}

/** The share of the densely clustered rows that `compact` puts among a majority from another dense cluster. */
function mixedShare(compact: Grouping, density: Grouping): number {
  const denseOf = new Map(density.members.flatMap((rows, id) => rows.map((row) => [row, id] as const)));
  const strays = compact.members.map((rows) => {
    const counts = density.members.map((_, id) => rows.filter((row) => denseOf.get(row) === id).length);
    return sum(counts) - Math.max(...counts);
  });
  return sum(strays) / denseOf.size;
}

/** Density wins if gaps part its clusters, and the compact grouping ignores those gaps or cuts where there is none. */
function decideDensity(density: Grouping, compact: Grouping | undefined): Decision | undefined {
  const sizes = density.members.map(({ length }) => length);
  if (density.noiseShare > MAX_NOISE || Math.max(...sizes) > MAX_DENSE_SHARE * sum(sizes)) return undefined;
  const because = (fault: string): Decision => ({
    winner: density,
    reason: `Gaps part its clusters, and ${fault}.`,
  });
  if (!compact) return because('no compact grouping follows them');
  if (compact.isDistinct && Math.min(...sizes) < MIN_DENSE_ROWS) return undefined;
  const mixed = mixedShare(compact, density);
  if (mixed >= (sizeOf(density) >= sizeOf(compact) ? MAX_MIXED : MAX_MIXED_IF_FINER))
    return because(`the best compact grouping puts ${percent(mixed)} of the rows across a gap`);
  if (sizeOf(compact) > sizeOf(density) && !compact.isDistinct && compact.depth < SHALLOW)
    return because('the best compact grouping cuts them where the rows do not thin out');
  return undefined;
}

function oneCluster(sample: Points, reason: string): Decision {
  const label = (points: Points): Int32Array => new Int32Array(pointCount(points));
  return { winner: measureGrouping('none', sample, label(sample), label), reason };
}

function decideFreely(sample: Points, density: Grouping, random: Random): Decision & { tried: Grouping[] } {
  const core = withoutRemoteRows(sample);
  const tried = searchCompact(sample, core, density, random);
  const compact = decideCompact(tried, core, random);
  const decision =
    // On a line every cluster is compact, and chance leaves many gaps.
    (sample.dimensions > 1 ? decideDensity(density, compact?.winner) : undefined) ??
    compact ??
    oneCluster(
      sample,
      'The rows thin out nowhere, and no grouping has a better silhouette than chance gives. --clusters K cuts them into segments all the same.',
    );
  return { ...decision, tried };
}

function decideForCount(
  sample: Points,
  density: Grouping,
  clusters: number,
  random: Random,
): Decision & { tried: Grouping[] } {
  const asked = `--clusters asks for ${clusters}.`;
  if (clusters === 1) return { ...oneCluster(sample, asked), tried: [] };
  let tried = compactGroupings(sample, withoutRemoteRows(sample), clusters, density, random);
  if (sizeOf(tried[0]) < clusters) tried = compactGroupings(sample, sample, clusters, density, random);
  if (sizeOf(tried[0]) < clusters)
    throw optionError(
      'clusters',
      `is ${clusters}, but the rows fall on only ${counted(sizeOf(tried[0]), 'distinct point')}.`,
    );
  const compact = preferred(...tried);
  const dense = sizeOf(density) === clusters ? decideDensity(density, compact) : undefined;
  const reason =
    dense?.reason ??
    (compact.isDistinct
      ? 'The rows thin out between every two of its clusters.'
      : 'Some of its clusters touch, so read them as segments.');
  return { winner: dense?.winner ?? compact, reason: `${asked} ${reason}`, tried };
}

export function chooseClusters(points: Points, options: ClusterOptions, random: Random): Chosen {
  const sample = pickPoints(points, sampleIndexes(pointCount(points), SAMPLED_ROWS, random));
  const dense = clusterInLevels(sample, options, random);
  const density = densityGrouping(sample, dense.found);
  const { winner, reason, tried } =
    options.clusters === undefined
      ? decideFreely(sample, density, random)
      : decideForCount(sample, density, options.clusters, random);
  const found = membersOf(winner.label(points))
    .map((rows, id) => ({ level: winner === density ? dense.found[id].level : 0, rows }))
    .filter(({ rows }) => rows.length > 0)
    .sort((a, b) => b.rows.length - a.rows.length);
  const candidates = [density, ...tried].map((grouping) => ({
    method: grouping.method,
    clusters: sizeOf(grouping),
    silhouette: grouping.silhouette,
    noiseShare: grouping.noiseShare,
    distinct: grouping === density ? sizeOf(density) > 1 : grouping.isDistinct,
    chosen: grouping === winner,
  }));
  return { found, levels: dense.levels, choice: { method: winner.method, reason, candidates } };
}
