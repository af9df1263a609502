// How far a series' counts stray from what was expected. On the square-root scale, independent reports stray by a half
// whatever their number (Anscombe, 1948), and real ones by more.

const OFFSET = 3 / 8;
/** Before a series has shown its own spread, its level is taken to wander by this share from one period to the next. */
const PRIOR_WANDER = 0.15;
/** Until a whole cycle has been seen, an unknown season may move it by this much. */
const PRIOR_SEASON = 0.3;
/** That guess counts as this many periods. */
const PRIOR_PERIODS = 5;
const REMEMBERED_PERIODS = 36;
/** A count further out than this many spreads is an outlier. It counts as if it lay just that far. */
export const OUTLIER_SPREADS = 2.5;
/** Capping the outliers makes the spread of skewed counts come out smaller by about this factor. */
const CAPPING_FACTOR = 1.05;

/** What a count is judged against. */
export interface Expectation {
  expected: number;
  /** The standard error on the square-root scale, and its degrees of freedom. */
  spread: number;
  degrees: number;
}

export function rootOf(count: number): number {
  return Math.sqrt(Math.max(0, count) + OFFSET);
}

/** The count that lies this many spreads from the expected one. */
export function countAt({ expected, spread }: Expectation, spreads: number): number {
  return Math.max(0, Math.max(0, rootOf(expected) + spreads * spread) ** 2 - OFFSET);
}

/** How many spreads a count lies above the expected one. */
export function deviationOf(
  count: number,
  { expected, spread }: Pick<Expectation, 'expected' | 'spread'>,
): number {
  return (rootOf(count) - rootOf(expected)) / spread;
}

/** Learns, from one period after another, by what factor a series strays more or less than the first guess. */
export class SpreadLearner {
  /** Each residual, squared, in units of the first guess. */
  readonly #squares: number[] = [];
  #sum = 0;
  #guess = 1;

  /** `uncertainty` is the variance of the expected count, as a share of that of one period's count. */
  expect(expected: number, dayNoise: number, uncertainty: number, isSeasonKnown: boolean): Expectation {
    const least = Math.sqrt(1 + uncertainty) / 2;
    const guessWith = (wander: number): number => least * Math.sqrt(1 + expected * (dayNoise + wander ** 2));
    this.#guess = guessWith(PRIOR_WANDER);
    const prior = isSeasonKnown ? 1 : (guessWith(PRIOR_SEASON) / this.#guess) ** 2;
    const degrees = PRIOR_PERIODS + this.#squares.length;
    const factor = CAPPING_FACTOR * Math.sqrt((PRIOR_PERIODS * prior + this.#sum) / degrees);
    return { expected, spread: Math.max(least, factor * this.#guess), degrees };
  }

  /** Takes in the count that came, after `expect` gave this expectation for it. */
  learn(count: number, expectation: Expectation): void {
    const capped = Math.min(OUTLIER_SPREADS, Math.abs(deviationOf(count, expectation)));
    this.#squares.push(((capped * expectation.spread) / this.#guess) ** 2);
    this.#sum += this.#squares.at(-1);
    if (this.#squares.length > REMEMBERED_PERIODS) this.#sum -= this.#squares.shift()!;
  }
}
