// Lloyd's k-means, and the search for each point's nearest centre.
import { squaredDistance } from './kd-tree';
import { Span } from './span';

const MAX_ROUNDS = 50;

/** Writes each point's nearest centre and its squared distance from it. Returns how many labels changed. */
export function nearestCentres(
  points: Span<f64>,
  count: i32,
  dimensions: i32,
  centres: Span<f64>,
  clusters: i32,
  labels: Span<i32>,
  distances: Span<f64>,
): i32 {
  let changed = 0;
  for (let row = 0; row < count; row++) {
    const point = points.from(row * dimensions);
    let nearest = 0;
    let least: f64 = Infinity;
    for (let cluster = 0; cluster < clusters; cluster++) {
      const distance = squaredDistance(point, centres.from(cluster * dimensions), dimensions);
      if (distance >= least) continue;
      least = distance;
      nearest = cluster;
    }
    changed += i32(labels[row] != nearest);
    labels[row] = nearest;
    distances[row] = least;
  }
  return changed;
}

/** Moves the centres until no point changes cluster. Returns the sum of squared distances from them. */
export function settleCentres(
  points: Span<f64>,
  count: i32,
  dimensions: i32,
  centres: Span<f64>,
  clusters: i32,
): f64 {
  const labels = Span.of<i32>(count);
  const distances = Span.of<f64>(count);
  const sums = Span.of<f64>(<i64>clusters * dimensions);
  const sizes = Span.of<i32>(clusters);
  for (let row = 0; row < count; row++) labels[row] = -1;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (nearestCentres(points, count, dimensions, centres, clusters, labels, distances) == 0) break;
    sums.clear(clusters * dimensions);
    sizes.clear(clusters);
    for (let row = 0; row < count; row++) {
      const sum = sums.from(labels[row] * dimensions);
      sizes[labels[row]]++;
      for (let axis = 0; axis < dimensions; axis++) sum[axis] += points[row * dimensions + axis];
    }
    for (let at = 0; at < clusters * dimensions; at++) {
      if (sizes[at / dimensions] > 0) centres[at] = sums[at] / sizes[at / dimensions];
    }
  }
  let total: f64 = 0;
  for (let row = 0; row < count; row++) total += distances[row];
  return total;
}
