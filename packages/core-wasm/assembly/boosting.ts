// The state of softmax boosting is each row's probabilities p. The gradient of the log loss is p - y and the
// diagonal of its Hessian p(1 - p). Adding weights w to a row's log-odds multiplies p by exp(w), so no
// exponential is taken per row.
import { create } from './arena';
import { BinnedTable, LANES } from './binned';
import { Span } from './span';

/** Keeps probabilities away from denormal floats, which are slow, and from a zero that they could never leave. */
const LEAST_PROBABILITY: f32 = 1e-15;
/** Single precision is enough for a sum of this many terms. */
const SUM_BLOCK_ROWS = 512;

@unmanaged
export class Boosting {
  table: BinnedTable;
  labels: Span<u16>;
  classes: i32;
  width: i32;
  /** `width` a row. */
  probabilities: Span<f32>;
  /** `width` a class: 1 in the class's own lane. */
  targets: Span<f32>;
}

/** Starts with all classes equally likely. */
export function startBoosting(table: BinnedTable, labels: Span<u16>, classes: i32, width: i32): Boosting {
  const boosting = create<Boosting>();
  boosting.table = table;
  boosting.labels = labels;
  boosting.classes = classes;
  boosting.width = width;
  boosting.targets = Span.zeros<f32>(<i64>classes * width);
  for (let label = 0; label < classes; label++) boosting.targets[label * width + label] = 1;
  const probabilities = Span.zeros<f32>(<i64>table.rows * width);
  for (let row = 0; row < table.rows; row++) {
    for (let label = 0; label < classes; label++) probabilities[row * width + label] = <f32>1 / <f32>classes;
  }
  boosting.probabilities = probabilities;
  return boosting;
}

/** Starts again from `probabilities`, which has `classes` numbers a row. */
export function setProbabilities(boosting: Boosting, probabilities: Span<f32>): void {
  const classes = boosting.classes;
  for (let row = 0; row < boosting.table.rows; row++) {
    for (let label = 0; label < classes; label++)
      boosting.probabilities[row * boosting.width + label] = probabilities[row * classes + label];
  }
}

function addLanes(totals: Span<f64>, vector: v128): void {
  totals[0] += f32x4.extract_lane(vector, 0);
  totals[1] += f32x4.extract_lane(vector, 1);
  totals[2] += f32x4.extract_lane(vector, 2);
  totals[3] += f32x4.extract_lane(vector, 3);
}

/** Writes the summed gradients of the rows in `cover` to `sums`, then their summed Hessians. */
export function sumGradients(boosting: Boosting, cover: Span<i32>, count: i32, sums: Span<f64>): void {
  const width = boosting.width;
  const labels = boosting.labels;
  sums.clear(2 * width);
  for (let lane = 0; lane < width; lane += LANES) {
    const probabilities = boosting.probabilities.from(lane);
    const targets = boosting.targets.from(lane);
    for (let block = 0; block < count; block += SUM_BLOCK_ROWS) {
      let gradient = f32x4.splat(0);
      let hessian = f32x4.splat(0);
      for (let at = block, end = min(count, block + SUM_BLOCK_ROWS); at < end; at++) {
        const row = cover[at];
        const p = probabilities.vector(row * width);
        gradient = f32x4.add(gradient, f32x4.sub(p, targets.vector(<i32>labels[row] * width)));
        hessian = f32x4.add(hessian, f32x4.sub(p, f32x4.mul(p, p)));
      }
      addLanes(sums.from(lane), gradient);
      addLanes(sums.from(width + lane), hessian);
    }
  }
}

/** The sum of all four lanes, in each lane. */
function spreadTotal(vector: v128): v128 {
  const pairs = f32x4.add(vector, v128.shuffle<f32>(vector, vector, 2, 3, 0, 1));
  return f32x4.add(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2));
}

/** Multiplies the odds of the rows in `cover` by `factors`, one a class and 0 in the padding. */
export function scaleOdds(boosting: Boosting, cover: Span<i32>, count: i32, factors: Span<f32>): void {
  const width = boosting.width;
  const probabilities = boosting.probabilities;
  const least = f32x4.splat(LEAST_PROBABILITY);
  if (width == LANES) {
    const factor = factors.vector(0);
    for (let at = 0; at < count; at++) {
      const slot = cover[at] * LANES;
      const odds = f32x4.mul(probabilities.vector(slot), factor);
      probabilities.setVector(slot, f32x4.pmax(f32x4.div(odds, spreadTotal(odds)), least));
    }
    return;
  }
  for (let at = 0; at < count; at++) {
    const p = probabilities.from(cover[at] * width);
    let total = f32x4.splat(0);
    for (let lane = 0; lane < width; lane += LANES)
      total = f32x4.add(total, f32x4.mul(p.vector(lane), factors.vector(lane)));
    total = spreadTotal(total);
    for (let lane = 0; lane < width; lane += LANES) {
      p.setVector(lane, f32x4.pmax(f32x4.div(f32x4.mul(p.vector(lane), factors.vector(lane)), total), least));
    }
  }
}
