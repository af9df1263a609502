// One radius suits one density, so DBSCAN breaks a sparser cluster where its rows happen to thin a little.
import { nearestCentres, pointCount, type Points, withPointIndex } from '@portent/core-wasm';
import { indexOfLargest, median, type Random, sampleIndexes } from '@portent/domain';
import { membersOf, pickPoints } from './points.ts';

export interface LevelCluster {
  level: number;
  rows: number[];
}

const SAMPLED_ROWS = 4000;
/** Density is judged by the distance to this neighbour. Small tables use a nearer one. */
const NEIGHBOURS = 12;
/** A gap is real if no path crosses it at a radius this many standard errors over the cluster's usual one… */
const GAP_ERRORS = 1.75;
/** …with this share of the neighbours at each step. */
const THINNING = 2 / 3;

function neighboursFor(points: Points): number {
  const rows = pointCount(points);
  return Math.min(rows, NEIGHBOURS, Math.max(4, Math.floor(rows / 25)));
}

/** For each point, the radius that holds its nearest neighbours. */
export function neighbourRadii(points: Points): Float64Array {
  const neighbours = neighboursFor(points);
  const rows = Int32Array.from({ length: pointCount(points) }, (_, row) => row);
  const distances = withPointIndex(points, (index) => index.nearest(rows, neighbours));
  return Float64Array.from(distances, (own) => own[neighbours - 1]);
}

/** The component of DBSCAN that holds most of the rows, or -1. */
function componentOf(components: Int32Array, rows: number[]): number {
  const sizes = membersOf(Int32Array.from(rows, (row) => components[row])).map(({ length }) => length);
  return sizes.length > 0 ? indexOfLargest(sizes) : -1;
}

/** Joins each cluster to the nearest denser one from which no gap parts it, at its own density. */
export function joinFragments(points: Points, found: LevelCluster[], random: Random): LevelCluster[] {
  if (found.length < 2) return found;
  const labels = new Int32Array(pointCount(points)).fill(-1);
  found.forEach(({ rows }, id) => {
    for (const row of rows) labels[row] = id;
  });
  const drawn = sampleIndexes(labels.length, SAMPLED_ROWS, random);
  const sample = pickPoints(points, drawn);
  const radii = neighbourRadii(sample);
  const densestFirst = membersOf(
    drawn.map((row) => labels[row]),
    found.length,
  )
    .map((sampled, id) => ({ ...found[id], sampled, radius: median(sampled.map((row) => radii[row])) || 0 }))
    .sort((a, b) => a.radius - b.radius);
  const neighbours = neighboursFor(sample);
  const gap = 1 + GAP_ERRORS / Math.sqrt(neighbours);
  const kept: typeof densestFirst = [];
  for (const cluster of densestFirst) {
    const components = withPointIndex(sample, (index) =>
      index.dbscan(gap * cluster.radius, Math.ceil(THINNING * neighbours)),
    );
    const own = componentOf(components, cluster.sampled);
    const linked = kept.filter(({ sampled }) => own >= 0 && componentOf(components, sampled) === own);
    if (linked.length === 0) {
      kept.push(cluster);
      continue;
    }
    const nearness = linked.map(
      ({ sampled }) =>
        -Math.min(
          ...nearestCentres(pickPoints(sample, cluster.sampled), pickPoints(sample, sampled)).distances,
        ),
    );
    const whole = linked[indexOfLargest(nearness)];
    whole.rows = whole.rows.concat(cluster.rows);
    whole.sampled = whole.sampled.concat(cluster.sampled);
    whole.level = Math.min(whole.level, cluster.level);
  }
  return kept.map(({ level, rows }) => ({ level, rows }));
}
