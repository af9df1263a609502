import type { RocCurve } from '../evaluate/result.ts';

const Z_95 = 1.959963984540054;
const CURVE_STEP = 0.005;

export function wilsonInterval(hits: number, trials: number): number[] {
  const reach = Z_95 * Math.sqrt((hits * (trials - hits)) / trials + Z_95 ** 2 / 4);
  return [-reach, reach].map((side) =>
    Math.min(1, Math.max(0, (hits + Z_95 ** 2 / 2 + side) / (trials + Z_95 ** 2))),
  );
}

/** Tied scores form one step. The area is exact, and the curve thinned for drawing. Sorts both arrays. */
export function rocCurve(label: string, hitScores: Float64Array, missScores: Float64Array): RocCurve {
  const [hits, misses] = [hitScores.sort().reverse(), missScores.sort().reverse()];
  const curve = { label, auroc: 0, falsePositiveRates: [0], truePositiveRates: [0] };
  for (let hit = 0, miss = 0, drawn = 0; hit < hits.length || miss < misses.length;) {
    const [score, hitsBefore, missesBefore] = [
      Math.max(hits[hit] ?? -Infinity, misses[miss] ?? -Infinity),
      hit,
      miss,
    ];
    while (hits[hit] === score) hit++;
    while (misses[miss] === score) miss++;
    curve.auroc += ((miss - missesBefore) * (hit + hitsBefore)) / 2;
    const [x, y] = [miss / misses.length, hit / hits.length];
    if (x + y - drawn < CURVE_STEP && x + y < 2) continue;
    drawn = x + y;
    curve.falsePositiveRates.push(x);
    curve.truePositiveRates.push(y);
  }
  return { ...curve, auroc: curve.auroc / (hits.length * misses.length) };
}
