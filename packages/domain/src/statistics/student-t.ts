// Student's t distribution for whole degrees of freedom, by the finite series of Abramowitz and Stegun, 26.7.3 and 26.7.4.

/** The chance of a value at least as far from 0 as `t`, on either side. */
export function studentP(t: number, degrees: number): number {
  const angle = Math.atan(Math.abs(t) / Math.sqrt(degrees));
  const cosine = Math.cos(angle);
  const isOdd = degrees % 2 === 1;
  let series = 0;
  let term = isOdd ? cosine : 1;
  for (let power = Number(isOdd); power <= degrees - 2; power += 2) {
    series += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  const within = isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
  return Math.max(0, 1 - within);
}

const LARGEST_T = 1e6;
const BISECTIONS = 60;

/** The `t` whose `studentP` is `p`. */
export function studentCritical(p: number, degrees: number): number {
  let low = 0;
  let high = LARGEST_T;
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    if (studentP(middle, degrees) > p) low = middle;
    else high = middle;
  }
  return low;
}
