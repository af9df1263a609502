// Tests on a 2 x 2 table: of `rows` rows, `left` have one property, `right` the other, and `both` have the two.
export const CORRECTIONS = ['holm', 'bonferroni', 'benjamini-hochberg'] as const;

const EXACT_FACTORIALS = 128;
const logFactorials = [0];
for (let n = 1; n < EXACT_FACTORIALS; n++) logFactorials.push(logFactorials[n - 1] + Math.log(n));

/** Beyond the table, Stirling's series is as exact as a double. */
function logFactorial(n: number): number {
  if (n < EXACT_FACTORIALS) return logFactorials[n];
  return (
    (n + 0.5) * Math.log(n) -
    n +
    0.5 * Math.log(2 * Math.PI) +
    1 / (12 * n) -
    1 / (360 * n ** 3) +
    1 / (1260 * n ** 5)
  );
}

export function logChoose(n: number, k: number): number {
  return logFactorial(n) - logFactorial(k) - logFactorial(n - k);
}

/** Pearson's, uncorrected. 0 when a margin is empty. */
export function chiSquare(both: number, left: number, right: number, rows: number): number {
  const margins = left * (rows - left) * (right * (rows - right));
  return margins === 0 ? 0 : (rows * (both * rows - left * right) ** 2) / margins;
}

/** Fisher's exact test: the chance of `both` or more if the properties were independent. */
export function fisherP(both: number, left: number, right: number, rows: number): number {
  if (both <= Math.max(0, left + right - rows)) return 1;
  // Terms shrink away from the mean, so the tail that is summed is the one that leads away from it.
  if (both * rows < left * right) return 1 - fisherP(left - both + 1, left, rows - right, rows);
  let sum = 0;
  for (let count = both, term = 1; term > sum * Number.EPSILON; count++) {
    sum += term;
    term *= ((left - count) * (right - count)) / ((count + 1) * (rows - left - right + count + 1));
  }
  return Math.min(
    1,
    sum * Math.exp(logChoose(right, both) + logChoose(rows - right, left - both) - logChoose(rows, left)),
  );
}

/** Adjusts p-values that are some of `tests` tests. The others are taken to be 1, which errs on the safe side. */
export function adjustPValues(
  pValues: ArrayLike<number>,
  tests: number,
  correction: (typeof CORRECTIONS)[number],
): Float64Array {
  const adjusted = Float64Array.from(pValues, (p) => Math.min(1, p * tests));
  if (correction === 'bonferroni') return adjusted;
  const order = Int32Array.from(adjusted.keys()).sort((a, b) => pValues[a] - pValues[b]);
  if (correction === 'holm') {
    for (let rank = 0, most = 0; rank < order.length; rank++)
      adjusted[order[rank]] = most = Math.min(1, Math.max(most, pValues[order[rank]] * (tests - rank)));
  } else {
    for (let rank = order.length, least = 1; rank > 0; rank--)
      adjusted[order[rank - 1]] = least = Math.min(least, (pValues[order[rank - 1]] * tests) / rank);
  }
  return adjusted;
}
