// A series' seasonal factor: how its rate in this season stood to that of the year around it, in earlier years.
import { sum } from '@portent/domain';
import type { Timeline } from './timeline.ts';

/** Added to both sides of a ratio, so that a few reports make no season. */
const DAMPING_REPORTS = 1;
/** Until a series shows how well its seasons repeat, this share of a season is taken to come back. */
const PRIOR_REPETITION = 0.6;
/** The weight of that guess, as a sum of squared departures from the usual. */
const PRIOR_WEIGHT = 0.1;
const LEAST_FACTOR = 0.05;

/** The mean, less the largest and the smallest of three or more, so that one storm does not come back each year. */
function trimmedMean(values: number[]): number {
  if (values.length < 3) return sum(values) / values.length;
  return (sum(values) - Math.max(...values) - Math.min(...values)) / (values.length - 2);
}

export class Season {
  /** For each period so far. 1 is an average season. */
  readonly factors: Float64Array;
  /** Sums of the counts and of the exposures before each period. */
  readonly #counts: Float64Array;
  readonly #exposures: Float64Array;
  /** By how much the earlier years put each period above the wider series' factor. NaN without earlier years. */
  readonly #departures: Float64Array;
  /** Sums for the slope of what came on what the earlier years showed. */
  #cross = PRIOR_WEIGHT * PRIOR_REPETITION;
  #squares = PRIOR_WEIGHT;
  #isFirstCycle = true;

  /** `wider` has the factors of a series that holds this one. This one's are shrunk towards them, or else towards 1. */
  constructor(
    readonly counts: Float64Array,
    readonly exposures: Float64Array,
    readonly timeline: Timeline,
    readonly wider?: Float64Array,
  ) {
    this.factors = new Float64Array(counts.length).fill(1);
    this.#departures = new Float64Array(counts.length).fill(NaN);
    this.#counts = new Float64Array(counts.length + 1);
    this.#exposures = new Float64Array(counts.length + 1);
    for (let index = 0; index < counts.length; index++) {
      this.#counts[index + 1] = this.#counts[index] + (exposures[index] > 0 ? counts[index] : 0);
      this.#exposures[index + 1] = this.#exposures[index] + exposures[index];
    }
  }

  /** The mean rate of the cycle that ends before this period. */
  rateBefore(index: number): number {
    const from = Math.max(0, index - this.timeline.cycle);
    return (this.#counts[index] - this.#counts[from]) / (this.#exposures[index] - this.#exposures[from]);
  }

  /** The ratios of the earlier periods of this one's season. */
  earlierRatios(index: number): number[] {
    return this.timeline.sameSeason[index]
      .filter((earlier) => this.exposures[earlier] > 0)
      .map((earlier) => this.#ratio(earlier, index));
  }

  /** Sets the factor of the next period, from those before it. Call it for each period in turn. */
  advance(index: number): void {
    const settled = index - Math.ceil(this.timeline.cycle / 2);
    if (settled >= 0 && this.exposures[settled] > 0 && !Number.isNaN(this.#departures[settled])) {
      this.#cross += this.#departures[settled] * (this.#ratio(settled, index) - this.#widerAt(settled));
      this.#squares += this.#departures[settled] ** 2;
    }
    const ratios = this.earlierRatios(index);
    if (ratios.length === 0) {
      this.factors[index] = this.#isFirstCycle ? 1 : this.#widerAt(index);
      return;
    }
    // The level rests on the periods just before, whose own season is known only now that a cycle is over.
    for (let earlier = 0; this.#isFirstCycle && earlier < index; earlier++)
      if (this.exposures[earlier] > 0)
        this.factors[earlier] = this.#shrunk(this.#ratio(earlier, index), earlier);
    this.#isFirstCycle = false;
    this.#departures[index] = trimmedMean(ratios) - this.#widerAt(index);
    this.factors[index] = this.#shrunk(trimmedMean(ratios), index);
  }

  #widerAt(index: number): number {
    return this.wider?.[index] ?? 1;
  }

  #shrunk(ratio: number, index: number): number {
    const repetition = Math.min(1, Math.max(0, this.#cross / this.#squares));
    return Math.max(LEAST_FACTOR, this.#widerAt(index) + repetition * (ratio - this.#widerAt(index)));
  }

  /** A period's count over what the cycle around it would give, as far as that lies before `now`. */
  #ratio(index: number, now: number): number {
    const { cycle } = this.timeline;
    const end = Math.min(now, Math.max(cycle, index + Math.ceil(cycle / 2)));
    return (
      (this.counts[index] + DAMPING_REPORTS) /
      (this.rateBefore(end) * this.exposures[index] + DAMPING_REPORTS)
    );
  }
}
