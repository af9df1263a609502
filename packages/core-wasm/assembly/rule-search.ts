// Looks for good conditions on a sample of the rows, through histograms of their gradients.
import { create } from './arena';
import { Condition, LANES, MISSING_BIN } from './binned';
import { Boosting } from './boosting';
import { Span } from './span';

/**
 * Rows drawn for one round. A "pair" is `width` gradients and then `width` Hessians. A histogram has a pair
 * for every bin of every feature, and one more per feature for its missing cells.
 */
@unmanaged
export class RuleSearch {
  boosting: Boosting;
  capacity: i32;
  /** Where each feature begins in a histogram, in pairs; the last entry is its size. */
  binStarts: Span<i32>;
  isCategorical: Span<u8>;
  /** Per sampled row: its row in the table, its pair and, for each feature, its place in a histogram. */
  rows: Span<i32>;
  pairs: Span<f32>;
  slots: Span<i32>;
  /** The summed error of all rows at the last draw. */
  totalError: f64;
  /** Two pairs of scratch. */
  total: Span<f32>;
  side: Span<f32>;
}

/** `bin` divides a feature: into up to it and above it or, for categories, into it and the others. */
@unmanaged
export class Split {
  feature: f64;
  bin: f64;
  /** What the two sides gain over their union. 0 if there is no split. */
  gain: f64;
  /** What each side gains as a rule of its own. */
  firstGain: f64;
  secondGain: f64;
}

export function startRuleSearch(
  boosting: Boosting,
  capacity: i32,
  binStarts: Span<i32>,
  isCategorical: Span<u8>,
): RuleSearch {
  const search = create<RuleSearch>();
  search.boosting = boosting;
  search.capacity = capacity;
  search.binStarts = binStarts;
  search.isCategorical = isCategorical;
  search.rows = Span.of<i32>(capacity + 1);
  search.pairs = Span.of<f32>(<i64>capacity * 2 * boosting.width);
  search.slots = Span.of<i32>(<i64>capacity * boosting.table.features);
  search.totalError = boosting.table.rows;
  search.total = Span.of<f32>(2 * boosting.width);
  search.side = Span.of<f32>(2 * boosting.width);
  return search;
}

/**
 * Draws each row with chance `floor` plus a share of `focus` rows in proportion to its error, and weights it by
 * the inverse, so that sums stay unbiased. Numbers the drawn rows in `members` and returns how many there are.
 */
export function drawSample(search: RuleSearch, floor: f32, focus: f32, seed: u32, members: Span<i32>): i32 {
  const boosting = search.boosting;
  const table = boosting.table;
  const width = boosting.width;
  const probabilities = boosting.probabilities;
  const labels = boosting.labels;
  const rows = search.rows;
  const capacity = search.capacity;
  const scale = focus / <f32>max(search.totalError, 1e-6);
  let totalError: f64 = 0;
  let count = 0;
  let state = seed;
  for (let row = 0, end = table.rows; row < end; row++) {
    const error = <f32>1 - probabilities[row * width + <i32>labels[row]];
    totalError += error;
    state = state * 1664525 + 1013904223;
    rows[count] = row;
    count += i32(<f32>(<i32>(state >> 8)) < (floor + scale * error) * 16777216) & i32(count < capacity);
  }
  search.totalError = totalError;

  for (let member = 0; member < count; member++) {
    const p = probabilities.from(rows[member] * width);
    const label = <i32>labels[rows[member]];
    const weight = f32x4.splat(<f32>1 / min<f32>(1, floor + scale * (<f32>1 - p[label])));
    const pair = search.pairs.from(member * 2 * width);
    for (let lane = 0; lane < width; lane += LANES) {
      const chance = p.vector(lane);
      pair.setVector(
        lane,
        f32x4.mul(weight, f32x4.sub(chance, boosting.targets.vector(label * width + lane))),
      );
      pair.setVector(width + lane, f32x4.mul(weight, f32x4.sub(chance, f32x4.mul(chance, chance))));
    }
    members[member] = member;
  }
  for (let feature = 0, features = table.features; feature < features; feature++) {
    const column = table.column(feature);
    const slots = search.slots.from(feature);
    const first = search.binStarts[feature];
    const missing = search.binStarts[feature + 1] - 1;
    for (let member = 0; member < count; member++) {
      slots[member * features] = min(first + <i32>column[rows[member]], missing) * 2 * width;
    }
  }
  return count;
}

export function fillHistogram(
  search: RuleSearch,
  members: Span<i32>,
  count: i32,
  histogram: Span<f32>,
): void {
  const width = search.boosting.width;
  const features = search.boosting.table.features;
  histogram.clear(search.binStarts[features] * 2 * width);
  for (let lane = 0; lane < 2 * width; lane += 2 * LANES) {
    const cells = histogram.from(lane);
    for (let at = 0; at < count; at++) {
      const pair = search.pairs.from(members[at] * 2 * width + lane);
      const slots = search.slots.from(members[at] * features);
      const low = pair.vector(0);
      const high = pair.vector(LANES);
      for (let feature = 0; feature < features; feature++) {
        const cell = cells.from(slots[feature]);
        cell.setVector(0, f32x4.add(cell.vector(0), low));
        cell.setVector(LANES, f32x4.add(cell.vector(LANES), high));
      }
    }
  }
}

export function subtractHistogram(search: RuleSearch, histogram: Span<f32>, part: Span<f32>): void {
  const size = search.binStarts[search.boosting.table.features] * 2 * search.boosting.width;
  for (let at = 0; at < size; at += LANES)
    histogram.setVector(at, f32x4.sub(histogram.vector(at), part.vector(at)));
}

/** Moves the members that meet `condition` to the front, and returns how many they are. */
export function partitionMembers(
  search: RuleSearch,
  members: Span<i32>,
  count: i32,
  condition: Condition,
): i32 {
  const column = search.boosting.table.column(condition.feature);
  const rows = search.rows;
  let front = 0;
  for (let at = 0; at < count; at++) {
    const member = members[at];
    members[at] = members[front];
    members[front] = member;
    front += i32(condition.holds(column[rows[member]]));
  }
  return front;
}

function addPair(sum: Span<f32>, pair: Span<f32>, width: i32): void {
  for (let lane = 0; lane < 2 * width; lane += LANES)
    sum.setVector(lane, f32x4.add(sum.vector(lane), pair.vector(lane)));
}

/** The fall in loss that a Newton step promises for the rows of `pair`, less those of `without` times `sign`. */
function gainOf(pair: Span<f32>, without: Span<f32>, sign: f32, width: i32, ridge: f32): f32 {
  let gains = f32x4.splat(0);
  for (let lane = 0; lane < width; lane += LANES) {
    const gradient = f32x4.sub(pair.vector(lane), f32x4.mul(without.vector(lane), f32x4.splat(sign)));
    const hessian = f32x4.sub(
      pair.vector(width + lane),
      f32x4.mul(without.vector(width + lane), f32x4.splat(sign)),
    );
    const curvature = f32x4.add(f32x4.abs(hessian), f32x4.splat(ridge));
    gains = f32x4.add(gains, f32x4.div(f32x4.mul(gradient, gradient), curvature));
  }
  return (
    f32x4.extract_lane(gains, 0) +
    f32x4.extract_lane(gains, 1) +
    f32x4.extract_lane(gains, 2) +
    f32x4.extract_lane(gains, 3)
  );
}

/** The best split among the features that `isAllowed` marks. Missing cells belong to neither side. */
export function findSplit(
  search: RuleSearch,
  histogram: Span<f32>,
  isAllowed: Span<u8>,
  ridge: f32,
  best: Split,
): void {
  const width = search.boosting.width;
  const total = search.total;
  const side = search.side;
  best.gain = 0;
  for (let feature = 0; feature < search.boosting.table.features; feature++) {
    if (!isAllowed[feature]) continue;
    const cells = histogram.from(search.binStarts[feature] * 2 * width);
    const bins = min(MISSING_BIN, search.binStarts[feature + 1] - search.binStarts[feature] - 1);
    const isCategorical = search.isCategorical[feature] != 0;
    total.clear(2 * width);
    side.clear(2 * width);
    for (let bin = 0; bin < bins; bin++) addPair(total, cells.from(bin * 2 * width), width);
    const unionGain = gainOf(total, total, 0, width, ridge);
    for (let bin = 0; bin < (isCategorical && bins > 2 ? bins : bins - 1); bin++) {
      const cell = cells.from(bin * 2 * width);
      if (!isCategorical) addPair(side, cell, width);
      const first = isCategorical ? cell : side;
      const firstGain = gainOf(first, first, 0, width, ridge);
      const secondGain = gainOf(total, first, 1, width, ridge);
      if (firstGain + secondGain - unionGain <= best.gain) continue;
      best.feature = feature;
      best.bin = bin;
      best.gain = firstGain + secondGain - unionGain;
      best.firstGain = firstGain;
      best.secondGain = secondGain;
    }
  }
}
