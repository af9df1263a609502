import { chiSquare, type RuleMeasures } from '@portent/domain';

/**
 * A rule's measures, from the number of rows that hold the whole rule (`count`), its antecedent (`left`) and its
 * consequent (`right`). Each formula divides last, so that equal ratios give equal numbers.
 */
export function measuresOf(count: number, left: number, right: number, rows: number): RuleMeasures {
  const excess = count * rows - left * right;
  return {
    count,
    support: count / rows,
    confidence: count / left,
    lift: (count * rows) / (left * right),
    leverage: excess / rows ** 2,
    conviction: count === left ? Infinity : (left * (rows - right)) / (rows * (left - count)),
    jaccard: count / (left + right - count),
    kulczynski: (count * (left + right)) / (2 * left * right),
    zhang: excess === 0 ? 0 : excess / Math.max(count * (rows - left), left * (right - count)),
    chi2: chiSquare(count, left, right, rows),
  };
}
