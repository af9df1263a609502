import { chiSquare, type RuleMeasures } from '@portent/domain';

/** From the counts of a rule, its antecedent, its consequent and all rows. Whole numbers are divided last, to be exact. */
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
