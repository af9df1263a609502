// Gives every series its baselines, and tests each count against its own.
import { adjustPValues, studentCritical, studentP } from '@portent/domain';
import { periodOfDay, yearOf } from '../calendar.ts';
import type { KpiContext } from '../context.ts';
import { isOfTopic, type Renaming } from '../data-faults/renames.ts';
import { CITY } from '../gazetteer.ts';
import type { Series, SeriesSet } from '../series.ts';
import { type Baseline, expectedCounts, type History, laggedCounts } from './expected.ts';
import { countAt, deviationOf, type Expectation } from './spread.ts';
import { periodsInYear, type Timeline } from './timeline.ts';

/** A count beside its baseline. */
export interface Judged extends Baseline {
  series: Series;
  count: number;
  /** In spreads, as a t statistic. */
  deviation: number;
  /** By Benjamini and Hochberg, among the series of its period. */
  adjustedPValue: number;
}

/** For each period of the timeline. A series is left out where it has no baseline, or has no reports and expects hardly any. */
export type Judgements = Map<Series, Judged>[];

const LEAST_EXPECTED = 1;
const OUTSIDE_INTERVAL = 0.05;
const criticalValues = new Map<number, number>();

export function intervalOf(expectation: Expectation): [low: number, high: number] {
  const { degrees } = expectation;
  if (!criticalValues.has(degrees)) criticalValues.set(degrees, studentCritical(OUTSIDE_INTERVAL, degrees));
  const spreads = criticalValues.get(degrees)!;
  return [Math.round(countAt(expectation, -spreads)), Math.round(countAt(expectation, spreads))];
}

/** A year without a figure has that of the last year before it that has one, or else of the first. */
function residentsOf(place: number, years: number[], { gazetteer }: KpiContext): number[] {
  const figures = years.map((year) => gazetteer.population(place, year));
  let known = figures.find((figure) => figure > 0) ?? 1;
  return figures.map((figure) => (known = figure || known));
}

/** The periods in which a series is itself: none after it was renamed, and none before it took over from another. */
function lifeOf(
  { key }: Series,
  renamings: Renaming[],
  { options }: KpiContext,
): { first: number; last: number } {
  const life = { first: -Infinity, last: Infinity };
  for (const { day, lastDay, from, to } of renamings) {
    if (from.some((topic) => isOfTopic(key, topic))) life.last = periodOfDay(options.period, day) - 1;
    if (to.some((topic) => isOfTopic(key, topic))) life.first = periodOfDay(options.period, lastDay - 1) + 1;
  }
  return life;
}

/**
 * Weighs each test by the root of its expected count (Genovese, Roeder and Wasserman, 2006), so that a city's
 * thousands of tiny series do not drown the large ones.
 */
function weightOf(expected: number): number {
  return Math.sqrt(expected + 1);
}

function adjust(judged: Judged[], tests: number, totalWeight: number): void {
  const pValues = judged.map(({ deviation, degrees, expected }) =>
    Math.min(1, (studentP(deviation, degrees) * totalWeight) / tests / weightOf(expected)),
  );
  adjustPValues(pValues, tests, 'benjamini-hochberg').forEach(
    (adjusted, at) => (judged[at].adjustedPValue = adjusted),
  );
}

export function judgeSeries(
  set: SeriesSet,
  timeline: Timeline,
  renamings: Renaming[],
  context: KpiContext,
): Judgements {
  const { options } = context;
  const { first, lengths } = timeline;
  const years = Array.from(lengths, (_, index) => yearOf(options.period, first + index));
  const residents = new Map<number, number[]>();
  const cityFactors = new Map<Series | undefined, Float64Array>();
  const baselinesOf = (series: Series, history: History): (Baseline | undefined)[] => {
    if (options.baseline === 'last-year') return laggedCounts(history, timeline, periodsInYear(options));
    if (options.baseline === 'previous') return laggedCounts(history, timeline, 1);
    const wider = cityFactors.get(set.find({ ...series.key, place: CITY }));
    const { baselines, factors } = expectedCounts(history, timeline, wider);
    if (series.key.place === CITY) cityFactors.set(series, factors);
    return baselines;
  };

  const periods = years.map(() => ({ judged: new Map<Series, Judged>(), tests: 0, weight: 0 }));
  for (const series of set.all) {
    const { place } = series.key;
    if (!residents.has(place)) residents.set(place, residentsOf(place, years, context));
    const own = residents.get(place)!;
    const life = lifeOf(series, renamings, context);
    const counts = lengths.map((_, index) => series.counts.get(first + index) ?? 0);
    const exposures = lengths.map((length, index) =>
      first + index >= life.first && first + index <= life.last ? length * own[index] : 0,
    );
    baselinesOf(series, { counts, exposures }).forEach((baseline, index) => {
      if (!baseline) return;
      const count = counts[index];
      periods[index].tests++;
      periods[index].weight += weightOf(baseline.expected);
      if (count === 0 && baseline.expected < LEAST_EXPECTED) return;
      const { expected, spread, degrees, familiar } = baseline;
      const deviation = deviationOf(count, baseline);
      periods[index].judged.set(series, {
        expected,
        spread,
        degrees,
        familiar,
        series,
        count,
        deviation,
        adjustedPValue: 1,
      });
    });
  }
  return periods.map(({ judged, tests, weight }) => {
    adjust([...judged.values()], tests, weight);
    return judged;
  });
}
