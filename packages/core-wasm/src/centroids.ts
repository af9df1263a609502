import { withArena } from './arena.ts';
import type { Points } from './density.ts';

/** With more features, full covariances cost too much and need too many rows. */
const MAX_CORRELATED_FEATURES = 12;
/** Fisher's discriminant finds false gaps with fewer rows than this for each feature. */
const ROWS_PER_FEATURE = 15;

export function pointCount({ values, dimensions }: Points): number {
  return values.length / dimensions;
}

/** Each point's nearest centre, and its squared distance from it. */
export function nearestCentres(
  points: Points,
  centres: Points,
): { labels: Int32Array; distances: Float64Array } {
  const count = pointCount(points);
  return withArena((arena) => {
    const labels = arena.reserve(Int32Array, count);
    const distances = arena.reserve(Float64Array, count);
    arena.kernels.nearestCentres(
      arena.put(points.values),
      count,
      points.dimensions,
      arena.put(centres.values),
      pointCount(centres),
      labels,
      distances,
    );
    return {
      labels: arena.take(Int32Array, labels, count),
      distances: arena.take(Float64Array, distances, count),
    };
  });
}

/** Lloyd's k-means from the given seeds. `inertia` is the sum of squared distances from the centres. */
export function settleCentres(points: Points, seeds: Points): { centres: Points; inertia: number } {
  const { dimensions } = points;
  return withArena((arena) => {
    const centres = arena.put(seeds.values);
    const inertia = arena.kernels.settleCentres(
      arena.put(points.values),
      pointCount(points),
      dimensions,
      centres,
      pointCount(seeds),
    );
    return {
      centres: { values: arena.take(Float64Array, centres, seeds.values.length), dimensions },
      inertia,
    };
  });
}

/**
 * Fits a Gaussian mixture to standardised `points`, starting from the clusters of `start`, and labels `queries` by
 * it. An outlier's label is -1. The log-likelihood is the mean over `points`.
 */
export function mixtureLabels(
  points: Points,
  start: Int32Array,
  clusters: number,
  queries: Points,
): { labels: Int32Array; logLikelihood: number } {
  const { dimensions } = points;
  const count = pointCount(queries);
  // About one row in a thousand of a Gaussian lies further out, by the chi-square distribution.
  // Features that are wrongly taken to be independent give longer tails.
  const isDiagonal = dimensions > MAX_CORRELATED_FEATURES;
  const reach = (isDiagonal ? 2 : 1) * (dimensions + 3 * Math.sqrt(2 * dimensions) + 6);
  return withArena((arena) => {
    const { kernels } = arena;
    const mixture = kernels.fitMixture(
      arena.put(points.values),
      start.length,
      dimensions,
      arena.put(start),
      clusters,
      isDiagonal,
    );
    const labels = kernels.mixtureLabels(mixture, arena.put(queries.values), count, reach);
    return {
      labels: arena.take(Int32Array, labels, count),
      logLikelihood: kernels.mixtureLikelihood(mixture),
    };
  });
}

/** Projects the first `split` points and the rest on the line that parts them best, with their means at 0 and 1. */
export function projectGroups(points: Points, split: number): Float64Array {
  const { dimensions } = points;
  const count = pointCount(points);
  const isPlain = dimensions > MAX_CORRELATED_FEATURES || count < ROWS_PER_FEATURE * dimensions;
  return withArena((arena) =>
    arena.take(
      Float64Array,
      arena.kernels.projectGroups(arena.put(points.values), count, dimensions, split, isPlain),
      count,
    ),
  );
}
