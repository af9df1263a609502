import type { RocCurve } from '../evaluate/result.ts';

/** The 97.5th percentile of the standard normal distribution. */
const Z_95 = 1.959963984540054;
/** A point is drawn once the two rates together have grown by this much, which gives at most 400 points. */
const CURVE_STEP = 0.005;

/** Wilson's 95% score interval for a proportion. */
export function wilsonInterval(hits: number, trials: number): number[] {
  const margin = Z_95 * Math.sqrt((hits * (trials - hits)) / trials + Z_95 ** 2 / 4);
  return [-margin, margin].map((side) =>
    Math.min(1, Math.max(0, (hits + Z_95 ** 2 / 2 + side) / (trials + Z_95 ** 2))),
  );
}

/** Tied scores form one step. The area is exact, and the curve thinned for drawing. Sorts both arrays. */
export function rocCurve(label: string, hitScores: Float64Array, missScores: Float64Array): RocCurve {
  const hits = hitScores.sort().reverse();
  const misses = missScores.sort().reverse();
  const curve = { label, auroc: 0, falsePositiveRates: [0], truePositiveRates: [0] };
  let hit = 0;
  let miss = 0;
  let drawn = 0;
  while (hit < hits.length || miss < misses.length) {
    const score = Math.max(hits[hit] ?? -Infinity, misses[miss] ?? -Infinity);
    const hitsBefore = hit;
    const missesBefore = miss;
    while (hits[hit] === score) hit++;
    while (misses[miss] === score) miss++;
    curve.auroc += ((miss - missesBefore) * (hit + hitsBefore)) / 2;
    const x = miss / misses.length;
    const y = hit / hits.length;
    if (x + y - drawn < CURVE_STEP && x + y < 2) continue;
    drawn = x + y;
    curve.falsePositiveRates.push(x);
    curve.truePositiveRates.push(y);
  }
  return { ...curve, auroc: curve.auroc / (hits.length * misses.length) };
}
