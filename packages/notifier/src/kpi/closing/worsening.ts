// Tests whether a series' reports take longer to close, or pile up faster, than in its own earlier periods.
import { adjustPValues, median, studentP, sum } from '@portent/domain';
import type { Timeline } from '../baseline/timeline.ts';
import { firstDayOf } from '../calendar.ts';
import type { KpiContext } from '../context.ts';
import type { Series } from '../series.ts';
import type { Closing, Closings } from './closings.ts';

export interface Worsening {
  measure: 'days-to-close' | 'backlog';
  series: Series;
  /** The median days to close, which is Infinity if most are still open, or the open reports. */
  value: number;
  /** The usual median, or the open reports at the end of the period before. */
  before: number;
  /** The reports behind it: those of the period, or those by which the backlog has grown beyond the usual. */
  reports: number;
  deviation: number;
  degrees: number;
  adjustedPValue: number;
}

/** A test, and whether its change is large enough to matter and is more than that of the period before going on. */
type Test = Omit<Worsening, 'series' | 'adjustedPValue'> & { isLarge: boolean };

const LEAST_PERIODS = 6;
const USUAL_PERIODS = 12;
const SPREAD_PERIODS = 36;
const LEAST_REPORTS = 20;
const LEAST_SLOWDOWN = 1.5;
const LEAST_EXTRA_DAYS = 2;
const LEAST_GROWTH = 0.25;
/** The standard error of the logarithm of a median of n exponential times is about this over the root of n. */
const MEDIAN_ERROR = 1.44;
/** Turns a median absolute deviation into a standard deviation. */
const MAD_FACTOR = 1.4826;
const CAPPED_SPREADS = 3;

/** How far a value lies above the usual one of those before it, with their outliers capped. */
function deviationAbove(
  earlier: number[],
  value: number,
  leastSpread: number,
): { usual: number; deviation: number; degrees: number } {
  const usual = median(earlier.slice(-USUAL_PERIODS));
  const distances = earlier.map((each) => Math.abs(each - usual));
  const cap = CAPPED_SPREADS * Math.max(leastSpread, MAD_FACTOR * median(distances));
  const variance = sum(distances.map((distance) => Math.min(distance, cap) ** 2)) / (earlier.length - 1);
  const spread = Math.max(leastSpread, Math.sqrt(variance)) * Math.sqrt(1 + 1 / earlier.length);
  return { usual, deviation: (value - usual) / spread, degrees: earlier.length - 1 };
}

function testDays(
  { medianDaysThen, opened }: Closing,
  index: number,
  earlier: number[],
  days: number,
): Test | undefined {
  const known = earlier.filter((each) => 2 * opened[each] >= LEAST_REPORTS);
  if (opened[index] < LEAST_REPORTS || known.length < LEAST_PERIODS) return undefined;
  // If most are still open, the median is at least the period's length.
  const logOf = (each: number): number => Math.log1p(Math.min(days, medianDaysThen[each]));
  const { usual, ...test } = deviationAbove(
    known.map(logOf),
    logOf(index),
    MEDIAN_ERROR / Math.sqrt(opened[index]),
  );
  const secondLongest = known.map(logOf).sort((a, b) => b - a)[1];
  const familiar = Math.expm1(Math.max(secondLongest, logOf(known.at(-1))));
  const least = Math.max(LEAST_SLOWDOWN * familiar, familiar + LEAST_EXTRA_DAYS);
  return {
    measure: 'days-to-close',
    value: medianDaysThen[index],
    before: Math.expm1(usual),
    reports: opened[index],
    ...test,
    isLarge: Math.expm1(logOf(index)) >= least,
  };
}

function testBacklog({ open, opened }: Closing, index: number, earlier: number[]): Test | undefined {
  const known = earlier.filter((each) => each > 0);
  if (open[index] < LEAST_REPORTS || known.length < LEAST_PERIODS) return undefined;
  const growthOf = (each: number): number => open[each] - open[each - 1];
  const leastSpread = Math.sqrt(1 + Math.min(opened[index], open[index] + open[index - 1]));
  const { usual, ...test } = deviationAbove(known.map(growthOf), growthOf(index), leastSpread);
  const reports = growthOf(index) - Math.max(0, usual);
  return {
    measure: 'backlog',
    value: open[index],
    before: open[index - 1],
    reports,
    ...test,
    isLarge:
      reports >= Math.max(LEAST_REPORTS, LEAST_GROWTH * open[index - 1]) &&
      growthOf(index) >= LEAST_SLOWDOWN * growthOf(index - 1),
  };
}

/** What has worsened in one period, strongest first. The tests are one-sided. */
export function worseningsOf(
  closings: Closings,
  index: number,
  { first, lengths, hasHole }: Timeline,
  { options }: KpiContext,
): Worsening[] {
  const isSound = (each: number): boolean => lengths[each] > 0 && !hasHole[each];
  if (!isSound(index) || !isSound(index - 1)) return [];
  const earlier = Array.from({ length: SPREAD_PERIODS }, (_, back) => index - SPREAD_PERIODS + back).filter(
    isSound,
  );
  const days = firstDayOf(options.period, first + index + 1) - firstDayOf(options.period, first + index);
  const tests = [...closings].flatMap(([series, closing]) =>
    [testDays(closing, index, earlier, days), testBacklog(closing, index, earlier)].flatMap((test) =>
      test ? { ...test, series } : [],
    ),
  );
  const pValues = tests.map(({ deviation, degrees }) =>
    deviation > 0 ? studentP(deviation, degrees) / 2 : 1,
  );
  const adjusted = adjustPValues(pValues, tests.length, 'benjamini-hochberg');
  return tests
    .flatMap(({ isLarge, ...test }, at) =>
      isLarge && adjusted[at] <= options.significance ? { ...test, adjustedPValue: adjusted[at] } : [],
    )
    .sort((a, b) => b.deviation - a.deviation);
}
