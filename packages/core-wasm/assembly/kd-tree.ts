// A k-d tree over points of any dimension, with DBSCAN on it. Node i has the children 2i and 2i + 1.
import { create } from './arena';
import { Span } from './span';

const LEAF_POINTS = 24;
const NOISE = -1;

export function squaredDistance(a: Span<f64>, b: Span<f64>, dimensions: i32): f64 {
  let sum: f64 = 0;
  for (let axis = 0; axis < dimensions; axis++) sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  return sum;
}

@unmanaged
export class KdTree {
  count: i32;
  dimensions: i32;
  given: Span<f64>;
  /** The points' indexes in the order of the leaves, and their coordinates in that order. */
  order: Span<i32>;
  points: Span<f64>;
  /** Per node: its least coordinates, then its greatest. */
  boxes: Span<f64>;
  /** Per node: its points that no cluster has yet. */
  unclaimed: Span<i32>;

  @inline
  pointAt(place: i32): Span<f64> {
    return this.points.from(place * this.dimensions);
  }

  /** The squared distance from a point to a node's box. */
  gap(node: i32, point: Span<f64>): f64 {
    const box = this.boxes.from(2 * node * this.dimensions);
    let sum: f64 = 0;
    for (let axis = 0, dimensions = this.dimensions; axis < dimensions; axis++) {
      const below = box[axis] - point[axis];
      const above = point[axis] - box[dimensions + axis];
      const outside = (below + abs(below) + (above + abs(above))) / 2;
      sum += outside * outside;
    }
    return sum;
  }

  /** Puts the point of rank `middle` on `axis` in its place, with none greater before it and none less after. */
  select(start: i32, end: i32, middle: i32, axis: i32): void {
    const order = this.order;
    const values = this.given.from(axis);
    const stride = this.dimensions;
    for (let last = end - 1; start < last;) {
      const pivot = values[order[(start + last) >>> 1] * stride];
      let low = start;
      let high = last;
      while (low <= high) {
        while (values[order[low] * stride] < pivot) low++;
        while (values[order[high] * stride] > pivot) high--;
        if (low > high) break;
        const held = order[low];
        order[low++] = order[high];
        order[high--] = held;
      }
      if (high < middle) start = low;
      if (middle < low) last = high;
    }
  }

  build(node: i32, start: i32, end: i32): void {
    const dimensions = this.dimensions;
    const box = this.boxes.from(2 * node * dimensions);
    box.copyFrom(this.given.from(this.order[start] * dimensions), dimensions);
    box.from(dimensions).copyFrom(box, dimensions);
    for (let place = start + 1; place < end; place++) {
      const point = this.given.from(this.order[place] * dimensions);
      for (let axis = 0; axis < dimensions; axis++) {
        if (point[axis] < box[axis]) box[axis] = point[axis];
        if (point[axis] > box[dimensions + axis]) box[dimensions + axis] = point[axis];
      }
    }
    this.unclaimed[node] = end - start;
    if (end - start <= LEAF_POINTS) return;
    let widest = 0;
    for (let axis = 1; axis < dimensions; axis++)
      if (box[dimensions + axis] - box[axis] > box[dimensions + widest] - box[widest]) widest = axis;
    const middle = (start + end) >>> 1;
    this.select(start, end, middle, widest);
    this.build(2 * node, start, middle);
    this.build(2 * node + 1, middle, end);
  }

  /** The points within a squared radius. It may stop once there are `enough`. */
  countNear(node: i32, start: i32, end: i32, point: Span<f64>, squaredRadius: f64, enough: i32): i32 {
    let count = 0;
    if (end - start <= LEAF_POINTS) {
      for (let place = start; place < end; place++)
        count += i32(squaredDistance(this.pointAt(place), point, this.dimensions) <= squaredRadius);
      return count;
    }
    const middle = (start + end) >>> 1;
    const left = this.gap(2 * node, point);
    const right = this.gap(2 * node + 1, point);
    for (let turn = 0; turn < 2 && count < enough; turn++) {
      if (left <= right == (turn == 0)) {
        if (left <= squaredRadius)
          count += this.countNear(2 * node, start, middle, point, squaredRadius, enough - count);
      } else if (right <= squaredRadius)
        count += this.countNear(2 * node + 1, middle, end, point, squaredRadius, enough - count);
    }
    return count;
  }

  /** Keeps the `size` least squared distances in `best`, ascending. */
  findNearest(node: i32, start: i32, end: i32, point: Span<f64>, best: Span<f64>, size: i32): void {
    if (this.gap(node, point) >= best[size - 1]) return;
    for (let place = start; end - start <= LEAF_POINTS && place < end; place++) {
      const distance = squaredDistance(this.pointAt(place), point, this.dimensions);
      let at = size - 1;
      if (distance >= best[at]) continue;
      for (; at > 0 && best[at - 1] > distance; at--) best[at] = best[at - 1];
      best[at] = distance;
    }
    if (end - start <= LEAF_POINTS) return;
    const middle = (start + end) >>> 1;
    const isLeftFirst = this.gap(2 * node, point) <= this.gap(2 * node + 1, point);
    if (isLeftFirst) this.findNearest(2 * node, start, middle, point, best, size);
    this.findNearest(2 * node + 1, middle, end, point, best, size);
    if (!isLeftFirst) this.findNearest(2 * node, start, middle, point, best, size);
  }

  /** Labels the unclaimed points within reach, lists them in `found`, and returns their number. */
  claim(
    node: i32,
    start: i32,
    end: i32,
    point: Span<f64>,
    squaredRadius: f64,
    labels: Span<i32>,
    label: i32,
    found: Span<i32>,
  ): i32 {
    if (this.unclaimed[node] == 0 || this.gap(node, point) > squaredRadius) return 0;
    let count = 0;
    if (end - start > LEAF_POINTS) {
      const middle = (start + end) >>> 1;
      count = this.claim(2 * node, start, middle, point, squaredRadius, labels, label, found);
      count += this.claim(2 * node + 1, middle, end, point, squaredRadius, labels, label, found.from(count));
    } else {
      for (let place = start; place < end; place++) {
        const index = this.order[place];
        if (
          labels[index] != NOISE ||
          squaredDistance(this.pointAt(place), point, this.dimensions) > squaredRadius
        )
          continue;
        labels[index] = label;
        found[count++] = index;
      }
    }
    this.unclaimed[node] -= count;
    return count;
  }
}

export function kdTree(points: Span<f64>, count: i32, dimensions: i32): KdTree {
  const tree = create<KdTree>();
  const nodes = 4 * (count / LEAF_POINTS + 2);
  tree.count = count;
  tree.dimensions = dimensions;
  tree.given = points;
  tree.order = Span.of<i32>(count);
  tree.points = Span.of<f64>(<i64>count * dimensions);
  tree.boxes = Span.of<f64>(2 * <i64>nodes * dimensions);
  tree.unclaimed = Span.of<i32>(nodes);
  for (let index = 0; index < count; index++) tree.order[index] = index;
  tree.build(1, 0, count);
  for (let place = 0; place < count; place++)
    tree.pointAt(place).copyFrom(points.from(tree.order[place] * dimensions), dimensions);
  return tree;
}

/** For each query, its `size` least squared distances, the first of which is to itself. */
export function nearestDistances(tree: KdTree, queries: Span<i32>, count: i32, size: i32): Span<f64> {
  const distances = Span.of<f64>(<i64>count * size);
  for (let at = 0; at < count * size; at++) distances[at] = Infinity;
  for (let query = 0; query < count; query++)
    tree.findNearest(
      1,
      0,
      tree.count,
      tree.given.from(queries[query] * tree.dimensions),
      distances.from(query * size),
      size,
    );
  return distances;
}

/** For each query, the points within `radius`, itself included. */
export function neighbourCounts(tree: KdTree, queries: Span<i32>, count: i32, radius: f64): Span<i32> {
  const counts = Span.of<i32>(count);
  for (let query = 0; query < count; query++)
    counts[query] = tree.countNear(
      1,
      0,
      tree.count,
      tree.given.from(queries[query] * tree.dimensions),
      radius * radius,
      tree.count,
    );
  return counts;
}

/**
 * DBSCAN. Clusters are numbered by their first core point, and a border point joins the first that reaches it. It
 * marks points in the tree as claimed, so it can run only once on each tree.
 */
export function dbscan(tree: KdTree, radius: f64, minPoints: i32): Span<i32> {
  const count = tree.count;
  const labels = Span.of<i32>(count);
  const isCore = Span.of<u8>(count);
  const queue = Span.of<i32>(count + 1);
  for (let place = 0; place < count; place++) {
    labels[place] = NOISE;
    isCore[tree.order[place]] = u8(
      tree.countNear(1, 0, count, tree.pointAt(place), radius * radius, minPoints) >= minPoints,
    );
  }
  for (let seed = 0, label = 0; seed < count; seed++) {
    if (!isCore[seed] || labels[seed] != NOISE) continue;
    queue[0] = seed;
    for (let next = 0, size = 1; next < size; next++) {
      if (isCore[queue[next]])
        size += tree.claim(
          1,
          0,
          count,
          tree.given.from(queue[next] * tree.dimensions),
          radius * radius,
          labels,
          label,
          queue.from(size),
        );
    }
    label++;
  }
  return labels;
}

/** For each query and cluster, the sum of its distances to that cluster's points. */
export function distanceSums(
  queries: Span<f64>,
  queryCount: i32,
  points: Span<f64>,
  labels: Span<i32>,
  count: i32,
  dimensions: i32,
  clusters: i32,
): Span<f64> {
  const sums = Span.zeros<f64>(<i64>queryCount * clusters);
  for (let query = 0; query < queryCount; query++) {
    for (let index = 0; index < count; index++) {
      sums[query * clusters + labels[index]] += sqrt(
        squaredDistance(queries.from(query * dimensions), points.from(index * dimensions), dimensions),
      );
    }
  }
  return sums;
}
