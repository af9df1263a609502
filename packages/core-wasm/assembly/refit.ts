// Fits the weights of rules that are chosen already, by ridge logistic regression: a Newton step for one rule after another.
import { Condition, coverRows } from './binned';
import { Boosting, scaleOdds, sumGradients } from './boosting';
import { Records, Span } from './span';

/** A Newton step overshoots where the probabilities are near 0 or 1. */
const MAX_STEP = 3.0;
/** Keeps the step of a rule without a ridge finite. */
const LEAST_CURVATURE = 1e-6;

/** At this sum of squared weights, a rule with ample support has half of the ridge. */
const STRONG_SQUARES = 2.0;
/** A rule that covers this many rows has half of such support. */
const AMPLE_ROWS = 300.0;

/**
 * The ridge fades for a rule that has proved strong on many rows, as under a Cauchy prior. Otherwise it would need
 * twins to reach its weight.
 */
function shrinkageOf(weights: Span<f32>, classes: i32, rows: f64, ridge: f64): f64 {
  let squares: f64 = 0;
  for (let label = 0; label < classes; label++) squares += weights[label] * weights[label];
  return ridge / (1 + ((squares / STRONG_SQUARES) * rows) / (rows + AMPLE_ROWS));
}

/**
 * Makes `passes` over the rules, whose `weights` are in the probabilities already, and updates both. A rule without
 * conditions is the intercept, and is not shrunk.
 */
export function refitRules(
  boosting: Boosting,
  conditions: Records<Condition>,
  starts: Span<i32>,
  weights: Span<f32>,
  rules: i32,
  ridge: f64,
  passes: i32,
): void {
  const width = boosting.width;
  const rows = boosting.table.rows;
  const cover = Span.of<i32>(rows + 4);
  const sums = Span.of<f64>(2 * width);
  const factors = Span.zeros<f32>(width);
  for (let pass = 0; pass < passes; pass++) {
    for (let rule = 0; rule < rules; rule++) {
      const length = starts[rule + 1] - starts[rule];
      const own = weights.from(rule * width);
      const count = coverRows(boosting.table, conditions.from(starts[rule]), length, 0, rows, cover);
      const shrinkage = length == 0 ? 0 : shrinkageOf(own, boosting.classes, count, ridge);
      sumGradients(boosting, cover, count, sums);
      for (let label = 0; label < boosting.classes; label++) {
        // Raising one class and lowering another are the same move, which doubles the curvature that each step meets.
        const curvature = 2 * sums[width + label] + shrinkage + LEAST_CURVATURE;
        const newton = -(sums[label] + shrinkage * own[label]) / curvature;
        const step = <f32>max(-MAX_STEP, min(MAX_STEP, newton));
        own[label] += step;
        factors[label] = Mathf.exp(step);
      }
      scaleOdds(boosting, cover, count, factors);
    }
  }
}
