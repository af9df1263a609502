// Fayyad and Irani (1993): cut where the entropy of the classes falls most, while that pays for describing the cut.
import { countBelow } from '@portent/domain';

/** Costs that differ by less than this many bits differ only by rounding. */
const TOLERANCE_BITS = 1e-9;
/** With more classes than this, log2(3^k - 2) is k log2(3) to within rounding, and 3^k would soon overflow. */
const MAX_EXACT_CLASSES = 30;

/** Of the rows between two running totals: their number, their class entropy in bits, and the classes present. */
function entropyBetween(
  totals: Int32Array,
  classes: number,
  from: number,
  to: number,
): { rows: number; entropy: number; present: number } {
  let rows = 0;
  let sum = 0;
  let present = 0;
  for (let label = 0; label < classes; label++) {
    const count = totals[to * classes + label] - totals[from * classes + label];
    if (count === 0) continue;
    rows += count;
    sum += count * Math.log2(count);
    present++;
  }
  return { rows, entropy: Math.log2(rows) - sum / rows, present };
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
    let best = from;
    let leastCost = Infinity;
    for (let at = from + 1; at < to; at++) {
      const left = entropyBetween(totals, classes, from, at);
      const right = entropyBetween(totals, classes, at, to);
      const cost = left.rows * left.entropy + right.rows * right.entropy;
      if (cost < leastCost - TOLERANCE_BITS) {
        best = at;
        leastCost = cost;
      }
    }
    const { rows, entropy, present } = entropyBetween(totals, classes, from, to);
    const left = entropyBetween(totals, classes, from, best);
    const right = entropyBetween(totals, classes, best, to);
    const classBits = present > MAX_EXACT_CLASSES ? present * Math.log2(3) : Math.log2(3 ** present - 2);
    const descriptionBits =
      Math.log2(rows - 1) +
      classBits -
      (present * entropy - left.present * left.entropy - right.present * right.entropy);
    if (rows * entropy - leastCost <= Math.max(descriptionBits, TOLERANCE_BITS)) continue;
    cuts.push(midpoint(distinct[best - 1], distinct[best]));
    ranges.push([from, best], [best, to]);
  }
  return cuts.sort((a, b) => a - b);
}
