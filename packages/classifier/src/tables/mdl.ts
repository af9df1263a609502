// Fayyad and Irani (1993): cut where the entropy of the classes falls most, while that pays for describing the cut.
import { countBelow } from '@portent/domain';

/** Entropy in bits, and the number of classes present, of the rows between two running totals. */
function spread(
  totals: Int32Array,
  classes: number,
  from: number,
  to: number,
): [rows: number, entropy: number, present: number] {
  let [rows, sum, present] = [0, 0, 0];
  for (let label = 0; label < classes; label++) {
    const count = totals[to * classes + label] - totals[from * classes + label];
    if (count === 0) continue;
    rows += count;
    sum += count * Math.log2(count);
    present++;
  }
  return [rows, Math.log2(rows) - sum / rows, present];
}

export function distinctValues(values: Float64Array): Float64Array {
  return values
    .filter((value) => !Number.isNaN(value))
    .sort()
    .filter((value, at, sorted) => at === 0 || value !== sorted[at - 1]);
}

/** The midpoint in as few digits as keep it between the two. */
export function midpoint(low: number, high: number): number {
  const middle = Number((low / 2 + high / 2).toPrecision(12));
  return (middle >= low && middle < high ? middle : low) + 0;
}

export function mdlCuts(
  values: Float64Array,
  labels: Uint16Array,
  classes: number,
  maxCuts: number,
): number[] {
  const distinct = distinctValues(values);
  // Row i has each class's count among the first i distinct values.
  const totals = new Int32Array((distinct.length + 1) * classes);
  for (let row = 0; row < values.length; row++)
    if (!Number.isNaN(values[row])) totals[(countBelow(distinct, values[row]) + 1) * classes + labels[row]]++;
  for (let at = classes; at < totals.length; at++) totals[at] += totals[at - classes];

  const cuts: number[] = [];
  const ranges = [[0, distinct.length]];
  for (const [from, to] of ranges) {
    if (to - from < 2 || cuts.length === maxCuts) continue;
    let [best, leastCost] = [from, Infinity];
    for (let at = from + 1; at < to; at++) {
      const [left, right] = [spread(totals, classes, from, at), spread(totals, classes, at, to)];
      const cost = left[0] * left[1] + right[0] * right[1];
      if (cost < leastCost - 1e-9) [best, leastCost] = [at, cost];
    }
    const [rows, entropy, present] = spread(totals, classes, from, to);
    const [[, leftEntropy, leftPresent], [, rightEntropy, rightPresent]] = [
      spread(totals, classes, from, best),
      spread(totals, classes, best, to),
    ];
    const naming = present > 30 ? present * Math.log2(3) : Math.log2(3 ** present - 2);
    const description =
      Math.log2(rows - 1) +
      naming -
      (present * entropy - leftPresent * leftEntropy - rightPresent * rightEntropy);
    if (rows * entropy - leastCost <= Math.max(description, 1e-9)) continue;
    cuts.push(midpoint(distinct[best - 1], distinct[best]));
    ranges.push([from, best], [best, to]);
  }
  return cuts.sort((a, b) => a - b);
}
