// Whether a pattern's lift is beyond noise.
import type { Pattern } from '../patterns.ts';
import type { Expectation } from './expectation.ts';

export interface Evidence {
  lift: number;
  zScore: number;
  exceedsChance: boolean;
}

/** Each type needs this many events that take part. */
export const MIN_PARTICIPANTS = 5;
/** In a large file a smaller lift can be certain, and still matter to nobody. */
const MIN_LIFT = 1.1;
/** For all the patterns of a run together. */
export const SIGNIFICANCE = 0.05;

/** An upper bound of the normal tail beyond a positive z, by Mills' ratio. It is within 10% from z = 3 on. */
function normalTail(z: number): number {
  return Math.exp((-z * z) / 2) / (z * Math.sqrt(2 * Math.PI));
}

/**
 * The participants are taken as a quasi-Poisson count, and z is the signed root of its deviance. They never count as
 * more independent events than the type with the fewest has. `tests` is for Bonferroni's correction.
 */
export function weighEvidence({ index, counts }: Pattern, expected: Expectation, tests: number): Evidence {
  const lift = index / expected.index;
  const fewest = Math.min(...counts);
  const independent = Math.min(fewest, (index * expected.events) / Math.max(1, expected.dispersion));
  const deviance = 2 * independent * (Math.log(lift) - 1 + 1 / lift);
  const zScore = (lift < 1 ? -1 : 1) * Math.sqrt(Math.max(0, deviance));
  const isLarge = fewest >= MIN_PARTICIPANTS && lift >= MIN_LIFT;
  return { lift, zScore, exceedsChance: isLarge && normalTail(zScore) * tests <= SIGNIFICANCE };
}
