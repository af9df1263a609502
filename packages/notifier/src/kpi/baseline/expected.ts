// The expected count, after Farrington (1996) and Noufaily (2013): a recent level, times a factor for the season, times
// the period's exposure. Each period is expected from earlier ones alone.
import { median } from '@portent/domain';
import { Season } from './season.ts';
import { countAt, deviationOf, type Expectation, OUTLIER_SPREADS, SpreadLearner } from './spread.ts';
import type { Timeline } from './timeline.ts';

export interface Baseline extends Expectation {
  /** Other counts that would be no news. To raise an alert, a count must lie beyond them too. */
  familiar: number[];
}

/** The counts of one series, and for each period its length times its residents. An exposure of 0 leaves a period out. */
export interface History {
  counts: Float64Array;
  exposures: Float64Array;
}

/** The weight of a period in the level falls by this factor with each later one. Days are noisier, and fall more slowly. */
const DECAY = 0.7;
const DAILY_DECAY = 0.85;
const LEVEL_PERIODS = 14;
/** The slow level is the median of this many periods. */
const SLOW_PERIODS = 12;
const LEAP_PERIODS = 36;
/** After two outliers on the same side the level has moved, and what came before them keeps this share of its weight. */
const WEIGHT_BEFORE_SHIFT = 0.1;
/** One strange year cannot be told from a season until this many have been seen. */
const YEARS_FOR_TRIMMING = 3;

/** A period that the level rests on. */
interface Past {
  index: number;
  /** Its count, drawn in if it is a lone outlier. */
  count: number;
  /** 1 or -1 for an outlier above or below, else 0. */
  side: number;
  /** Its count less the expected one. */
  excess: number;
  weight: number;
}

function levelOf(
  past: Past[],
  { factors, exposures }: Season,
  decay: number,
): { rate: number; uncertainty: number } {
  let counts = 0;
  let exposure = 0;
  let weights = 0;
  let squares = 0;
  let fading = 1;
  for (let at = past.length - 1; at >= Math.max(0, past.length - LEVEL_PERIODS); at--) {
    const { index, count } = past[at];
    const weight = fading * past[at].weight;
    counts += weight * count;
    exposure += weight * exposures[index] * factors[index];
    weights += weight;
    squares += weight ** 2;
    fading *= decay;
  }
  return { rate: counts / exposure, uncertainty: squares / weights ** 2 };
}

/** What a reader has seen before: the slow level, the same season in earlier years, and an outlier that merely goes on. */
function familiarCounts(index: number, past: Past[], season: Season, side: number): number[] {
  const { counts, exposures, factors } = season;
  const rateOf = ({ index: earlier }: Past): number =>
    counts[earlier] / exposures[earlier] / factors[earlier];
  const recent = past.slice(-SLOW_PERIODS);
  const rates = [median(recent.map(rateOf)) * factors[index]];
  if (past.at(-1).side === side) rates.push(rateOf(past.at(-1)) * factors[index]);
  const ratios = season.earlierRatios(index).sort((a, b) => side * (b - a));
  if (ratios.length >= 2) rates.push(ratios[1] * season.rateBefore(index));
  if (ratios.length < YEARS_FOR_TRIMMING) {
    // Last year's storm or step may have passed for a season, so the rates as they were count too.
    const plain = recent.map(({ index: earlier }) => counts[earlier] / exposures[earlier]);
    rates.push(plain.at(-1));
    if (side < 0) rates.push(median(plain));
  }
  return rates.filter(Number.isFinite).map((rate) => rate * exposures[index]);
}

/** A series that has leapt this far twice lately is given to leaps, such as the calls of a campaign. */
function familiarLeap(past: Past[], expected: number): number[] {
  const leaps = past.slice(-LEAP_PERIODS).filter(({ side }) => side > 0);
  return leaps.length < 2 ? [] : [expected + leaps.sort((a, b) => b.excess - a.excess)[1].excess];
}

function remember(
  past: Past[],
  index: number,
  counts: Float64Array,
  expectation: Expectation | undefined,
): void {
  const deviation = expectation ? deviationOf(counts[index], expectation) : 0;
  const side = Math.abs(deviation) > OUTLIER_SPREADS ? Math.sign(deviation) : 0;
  const excess = counts[index] - (expectation?.expected ?? counts[index]);
  const last = past.at(-1);
  if (last && side !== 0 && last.side === side) {
    last.count = counts[last.index];
    for (const earlier of past.slice(-LEVEL_PERIODS, -1)) earlier.weight *= WEIGHT_BEFORE_SHIFT;
    past.push({ index, count: counts[index], side, excess, weight: 1 });
  } else {
    const count = side === 0 ? counts[index] : countAt(expectation!, side * OUTLIER_SPREADS);
    past.push({ index, count, side, excess, weight: 1 });
  }
}

/** Each period's baseline, or undefined where there is none, and the seasonal factors, for narrower series to lean on. */
export function expectedCounts(
  { counts, exposures }: History,
  timeline: Timeline,
  widerFactors?: Float64Array,
): { baselines: (Baseline | undefined)[]; factors: Float64Array } {
  const season = new Season(counts, exposures, timeline, widerFactors);
  const learner = new SpreadLearner();
  const past: Past[] = [];
  const baselines = Array.from(counts, (count, index): Baseline | undefined => {
    season.advance(index);
    if (exposures[index] === 0) return undefined;
    if (past.length === 0) return void remember(past, index, counts, undefined);
    const { rate, uncertainty } = levelOf(past, season, timeline.cycle === 7 ? DAILY_DECAY : DECAY);
    const expected = rate * season.factors[index] * exposures[index];
    const expectation = learner.expect(
      expected,
      timeline.dayNoise[index],
      uncertainty,
      index >= timeline.cycle,
    );
    const deviation = deviationOf(count, expectation);
    // Only a count that may raise an alert needs them.
    const familiar = Math.abs(deviation) > 1 ? familiarCounts(index, past, season, Math.sign(deviation)) : [];
    if (deviation > 1) familiar.push(...familiarLeap(past, expected));
    learner.learn(count, expectation);
    remember(past, index, counts, expectation);
    return { expected, spread: expectation.spread, degrees: expectation.degrees, familiar };
  });
  return { baselines, factors: season.factors };
}

/** Expects the rate of the period that lies `lag` before, with the spread that such guesses have had. */
export function laggedCounts(
  { counts, exposures }: History,
  { dayNoise }: Timeline,
  lag: number,
): (Baseline | undefined)[] {
  const learner = new SpreadLearner();
  return Array.from(counts, (count, index) => {
    if (exposures[index] === 0 || !(exposures[index - lag] > 0)) return undefined;
    const expected = (counts[index - lag] / exposures[index - lag]) * exposures[index];
    const expectation = learner.expect(expected, dayNoise[index], 1, true);
    learner.learn(count, expectation);
    return { ...expectation, familiar: [] };
  });
}
