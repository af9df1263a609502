// Rates by weekday, hour and month: the events of each, over the time that the data covers of it.
import type { Calendar, Tally } from './calendar.ts';
import type { Profiles } from './result.ts';

export const MONTHS = [
  'January',
  'February',
  'March',
  'April',
  'May',
  'June',
  'July',
  'August',
  'September',
  'October',
  'November',
  'December',
];

/** A profile by weekday or by hour needs each of them this many times. */
const MIN_REPEATS = 2;
/** A month says little with fewer days than this. */
export const MIN_DAYS_OF_MONTH = 14;

/** Adds up the months of all years. */
function byMonthOfYear(months: number[], firstMonth: number): number[] {
  const sums = MONTHS.map(() => 0);
  for (const [at, amount] of months.entries()) sums[(firstMonth + at) % 12] += amount;
  return sums;
}

/** Empty unless each has enough exposure. */
function ratesOf(counts: number[], exposures: number[], minExposure: number): number[] {
  return exposures.every((exposure) => exposure >= minExposure)
    ? counts.map((count, at) => count / exposures[at])
    : [];
}

export function profilesOf(tally: Tally, { coverage, firstMonth, hasHours }: Calendar): Profiles {
  const hours = coverage.hours.map((days) => Math.round(24 * days));
  return {
    byWeekday: ratesOf(tally.weekdays, coverage.weekdays, MIN_REPEATS),
    byHour: hasHours ? ratesOf(tally.hours, hours, MIN_REPEATS) : [],
    byMonth: ratesOf(
      byMonthOfYear(tally.months, firstMonth),
      byMonthOfYear(coverage.months, firstMonth),
      MIN_DAYS_OF_MONTH,
    ),
  };
}
