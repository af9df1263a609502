// A decision tree by Gini impurity, kept as its leaves. Each leaf is a box, and so a rule.
import type { Points } from '@portent/core-wasm';
import { indexOfLargest } from '@portent/domain';

export interface Leaf {
  /** A row is in the leaf if each test holds: its feature is above the cut, or it is not. */
  tests: { feature: number; cut: number; isAbove: boolean }[];
  cluster: number;
  count: number;
  confidence: number;
}

const DEPTH = 4;

/** A threshold near the middle of `low` and `high` with as few digits as possible, so that rules are easy to read. */
function plainCut(low: number, high: number): number {
  for (let digits = 1; digits < 17; digits++) {
    const cut = Number((low / 2 + high / 2).toPrecision(digits));
    if (Math.abs(cut - (low / 2 + high / 2)) < (high - low) / 4) return cut;
  }
  return low;
}

/**
 * The split of least Gini impurity, if any improves on the node. That is the one with the greatest sum, over its two
 * sides, of (squared class counts) / (rows). `totals` holds the class counts of `rows`.
 */
function bestSplit(
  { values, dimensions }: Points,
  labels: Int32Array,
  rows: number[],
  totals: Int32Array,
): { feature: number; cut: number } | undefined {
  const squares = totals.reduce((sum, count) => sum + count ** 2, 0);
  let best: { feature: number; cut: number } | undefined;
  let bestPurity = squares / rows.length + 1e-9;
  for (let feature = 0; feature < dimensions; feature++) {
    const valueOf = (row: number): number => values[row * dimensions + feature];
    const sorted = rows.toSorted((a, b) => valueOf(a) - valueOf(b));
    const below = new Int32Array(totals.length);
    for (let at = 1, left = 0, right = squares; at < sorted.length; at++) {
      const label = labels[sorted[at - 1]];
      left += 2 * below[label] + 1;
      right -= 2 * (totals[label] - below[label]) - 1;
      below[label]++;
      const purity = left / at + right / (sorted.length - at);
      if (purity > bestPurity && valueOf(sorted[at]) > valueOf(sorted[at - 1])) {
        best = { feature, cut: plainCut(valueOf(sorted[at - 1]), valueOf(sorted[at])) };
        bestPurity = purity;
      }
    }
  }
  return best;
}

export function growTree(
  points: Points,
  labels: Int32Array,
  rows: number[],
  clusters: number,
  tests: Leaf['tests'] = [],
  depth: number = 0,
): Leaf[] {
  const totals = new Int32Array(clusters);
  for (const row of rows) totals[labels[row]]++;
  const cluster = indexOfLargest(totals);
  const leaf = { tests, cluster, count: rows.length, confidence: totals[cluster] / rows.length };
  const split = depth < DEPTH && leaf.confidence < 1 ? bestSplit(points, labels, rows, totals) : undefined;
  if (!split) return [leaf];
  const leaves = [false, true].flatMap((isAbove) => {
    const side = rows.filter(
      (row) => points.values[row * points.dimensions + split.feature] > split.cut === isAbove,
    );
    const others = tests.filter((test) => test.feature !== split.feature || test.isAbove !== isAbove);
    return growTree(points, labels, side, clusters, [...others, { ...split, isAbove }], depth + 1);
  });
  return leaves.every((each) => each.cluster === cluster) ? [leaf] : leaves;
}

export function labelOf(leaves: Leaf[], { values, dimensions }: Points, row: number): number {
  return (
    leaves.find(({ tests }) =>
      tests.every(({ feature, cut, isAbove }) => values[row * dimensions + feature] > cut === isAbove),
    ) ?? leaves[0]
  ).cluster;
}
