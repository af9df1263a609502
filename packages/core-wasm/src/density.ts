import { withArena } from './arena.ts';

/** Points as a row-major matrix, with `dimensions` values for each. */
export interface Points {
  values: Float64Array;
  dimensions: number;
}

export interface PointIndex {
  /** For each query, its distances to the `size` nearest points, itself first. */
  nearest(queries: Int32Array, size: number): Float64Array[];
  /** For each query, the points within the radius, itself included. */
  counts(queries: Int32Array, radius: number): Int32Array;
  /** Each point's cluster or -1, numbered as scikit-learn does. It can be called once. */
  dbscan(radius: number, minPoints: number): Int32Array;
}

/**
 * Builds a k-d tree of the points, of which there must be at least one. The tree is valid only during the callback.
 */
export function withPointIndex<Result>(
  { values, dimensions }: Points,
  work: (index: PointIndex) => Result,
): Result {
  return withArena((arena) => {
    const { kernels } = arena;
    const count = values.length / dimensions;
    const tree = kernels.kdTree(arena.put(values), count, dimensions);
    return work({
      nearest(queries, size) {
        const all = arena
          .view(
            Float64Array,
            kernels.nearestDistances(tree, arena.put(queries), queries.length, size),
            queries.length * size,
          )
          .map(Math.sqrt);
        return Array.from(queries, (_, query) => all.subarray(query * size, (query + 1) * size));
      },
      counts: (queries, radius) =>
        arena.take(
          Int32Array,
          kernels.neighbourCounts(tree, arena.put(queries), queries.length, radius),
          queries.length,
        ),
      dbscan: (radius, minPoints) => arena.take(Int32Array, kernels.dbscan(tree, radius, minPoints), count),
    });
  });
}

/** For each query and cluster, the sum of its distances to that cluster's points. */
export function distanceSums(
  queries: Points,
  points: Points,
  labels: Int32Array,
  clusters: number,
): Float64Array {
  const count = queries.values.length / queries.dimensions;
  return withArena((arena) =>
    arena.take(
      Float64Array,
      arena.kernels.distanceSums(
        arena.put(queries.values),
        count,
        arena.put(points.values),
        arena.put(labels),
        labels.length,
        points.dimensions,
        clusters,
      ),
      count * clusters,
    ),
  );
}
