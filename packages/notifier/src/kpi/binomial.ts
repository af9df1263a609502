import { logChoose } from '@portent/domain';

/** The exact two-sided test: the chance of an outcome that is no likelier than `hits` of `trials`. */
export function binomialP(hits: number, trials: number, chance: number): number {
  const logMass = (count: number): number =>
    logChoose(trials, count) + count * Math.log(chance) + (trials - count) * Math.log1p(-chance);
  if (hits === trials * chance) return 1;
  if (hits > trials * chance) return binomialP(trials - hits, trials, 1 - chance);
  const tail = (from: number, step: 1 | -1): number => {
    let sum = 0;
    for (
      let count = from, mass = 1;
      count >= 0 && count <= trials && mass > sum * Number.EPSILON;
      count += step
    )
      sum += mass = Math.exp(logMass(count));
    return sum;
  };
  // The slack keeps an outcome that is just as likely from being lost to rounding.
  const bound = logMass(hits) + 1e-7;
  let low = Math.max(hits + 1, Math.ceil(trials * chance));
  for (let high = trials + 1; low < high;) {
    const middle = Math.floor((low + high) / 2);
    if (logMass(middle) > bound) low = middle + 1;
    else high = middle;
  }
  return Math.min(1, tail(hits, -1) + tail(low, 1));
}
