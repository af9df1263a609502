import { nearestCentres, pointCount, type Points, settleCentres } from '@portent/core-wasm';
import { indexOfLargest, type Random } from '@portent/domain';
import { pickPoints } from '../points.ts';

/** Takes a random row, then `next` of the squared distances from the seeds so far, until there are enough. */
function seedsBy(
  points: Points,
  clusters: number,
  random: Random,
  next: (distances: Float64Array) => number,
): Points {
  const seeds = [Math.floor(random() * pointCount(points))];
  const least = new Float64Array(pointCount(points)).fill(Infinity);
  while (seeds.length < clusters) {
    const { distances } = nearestCentres(points, pickPoints(points, seeds.slice(-1)));
    for (let row = 0; row < least.length; row++) least[row] = Math.min(least[row], distances[row]);
    seeds.push(next(least));
  }
  return pickPoints(points, seeds);
}

function drawByWeight(weights: Float64Array, random: Random): number {
  let left = random() * weights.reduce((total, weight) => total + weight, 0);
  for (let row = 0; row < weights.length; row++) {
    left -= weights[row];
    if (left < 0) return row;
  }
  return 0;
}

/** Farthest-first seeds, which reach the small and remote groups that k-means gives up to split a large one. */
export function remoteSeeds(points: Points, clusters: number, random: Random): Points {
  return seedsBy(points, clusters, random, indexOfLargest);
}

/** The centres of least inertia, from farthest-first seeds and from several of k-means++. */
export function kMeans(points: Points, clusters: number, starts: number, random: Random): Points {
  let best = settleCentres(points, remoteSeeds(points, clusters, random));
  for (let start = 0; start < starts; start++) {
    const seeds = seedsBy(points, clusters, random, (distances) => drawByWeight(distances, random));
    const settled = settleCentres(points, seeds);
    if (settled.inertia < best.inertia) best = settled;
  }
  return best.centres;
}
