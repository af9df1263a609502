// What the terminal and the page both say of a series and its profiles.
import { grouped, percent, sum, WEEKDAYS } from '@portent/domain';
import { MONTHS } from './profiles.ts';
import type { CalendarSeries, PeriodsResult, Profiles, Timeline } from './result.ts';
import { MIN_SEASON_DAYS } from './season.ts';

export interface NamedProfile {
  /** Completes "by …". */
  by: string;
  /** Completes "events …". */
  unit: string;
  names: string[];
  rates: number[];
}

const HOURS = Array.from({ length: 24 }, (_, hour) => `${String(hour).padStart(2, '0')}:00`);

/** Those that the data allows. */
export function namedProfiles({ byWeekday, byHour, byMonth }: Profiles): NamedProfile[] {
  return [
    { by: 'weekday', unit: 'a day', names: WEEKDAYS, rates: byWeekday },
    { by: 'hour', unit: 'an hour', names: HOURS, rates: byHour },
    { by: 'month', unit: 'a day', names: MONTHS, rates: byMonth },
  ].filter(({ rates }) => rates.length > 0);
}

export function wordRate(rate: number): string {
  return grouped(rate >= 100 ? Math.round(rate) : Number(rate.toPrecision(rate >= 1 ? 3 : 2)));
}

/** Such as "from 12 a day (Sunday) to 25.1 (Monday)". Rates that are NaN are passed over. */
export function wordRange({ unit, names, rates }: Omit<NamedProfile, 'by'>): string {
  const known = rates.filter((rate) => !Number.isNaN(rate));
  const lowest = Math.min(...known);
  const highest = Math.max(...known);
  if (lowest === highest) return `${wordRate(lowest)} ${unit} throughout`;
  const nameOf = (rate: number): string => names[rates.indexOf(rate)];
  return `from ${wordRate(lowest)} ${unit} (${nameOf(lowest)}) to ${wordRate(highest)} (${nameOf(highest)})`;
}

/** The series as rates, which are NaN in a gap. */
export function seriesRates({ counts }: CalendarSeries, { step, starts, days }: Timeline): NamedProfile {
  const isHourly = step === 'hour';
  return {
    by: step,
    unit: isHourly ? 'an hour' : 'a day',
    names: starts.map((start) => (step === 'month' ? start.slice(0, 7) : start.replace('T', ' '))),
    rates: counts.map((count, at) => count / (isHourly ? 24 * days[at] : days[at])),
  };
}

export function wordSeason({ season }: CalendarSeries, { timeline }: PeriodsResult): string {
  if (!season)
    return sum(timeline.days) < MIN_SEASON_DAYS
      ? 'A yearly season cannot be told from under two years of data.'
      : 'No yearly season beyond chance.';
  const highest = Math.max(...season.factors);
  const lowest = Math.min(...season.factors);
  const word = (factor: number): string => `${MONTHS[season.factors.indexOf(factor)]} has ${percent(factor)}`;
  return `A yearly season: apart from the trend, ${word(highest)} of the mean rate, and ${word(lowest)}.`;
}
