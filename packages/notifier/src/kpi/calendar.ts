// Periods are numbered consecutively. Days are local, and counted from 1970.
import { DAY_MS, formatInstant, weekdayOf } from '@portent/domain';
import type { KpiOptions } from './options.ts';

type Period = KpiOptions['period'];

const MONTHS: Partial<Record<Period, number>> = {
  month: 1,
  '2months': 2,
  '4months': 4,
  '6months': 6,
  year: 12,
};
/** 1970 began on a Thursday, and a week begins on Monday. */
const WEEK_SHIFT = 3;

export function periodOfDay(period: Period, day: number): number {
  const months = MONTHS[period];
  const date = new Date(day * DAY_MS);
  if (months) return Math.floor((12 * date.getUTCFullYear() + date.getUTCMonth()) / months);
  return period === 'day' ? day : Math.floor((day + WEEK_SHIFT) / 7);
}

export function firstDayOf(period: Period, number: number): number {
  const months = MONTHS[period];
  if (months) return Date.UTC(Math.floor((number * months) / 12), (number * months) % 12) / DAY_MS;
  return period === 'day' ? number : 7 * number - WEEK_SHIFT;
}

export function dateOf(day: number): string {
  return formatInstant(day * DAY_MS).slice(0, 10);
}

/** A week belongs to the year of its Thursday. */
export function yearOf(period: Period, number: number): number {
  return Number(dateOf(firstDayOf(period, number) + (period === 'week' ? WEEK_SHIFT : 0)).slice(0, 4));
}

/** As in ISO 8601: 2020, 2020-03, 2020-03/2020-04, 2020-W10, 2020-03-05. Names sort as the periods do. */
export function periodName(period: Period, number: number): string {
  const first = firstDayOf(period, number);
  const year = yearOf(period, number);
  if (period === 'day') return dateOf(first);
  if (period === 'year') return String(year);
  if (period === 'week')
    return `${year}-W${String(1 + Math.floor((first + WEEK_SHIFT - Date.UTC(year, 0) / DAY_MS) / 7)).padStart(2, '0')}`;
  return [...new Set([first, firstDayOf(period, number + 1) - 1].map((day) => dateOf(day).slice(0, 7)))].join(
    '/',
  );
}

export function dayKindOf(day: number, holidays: Set<number>): 'working' | 'holiday' {
  return weekdayOf(day * DAY_MS) >= 5 || holidays.has(day) ? 'holiday' : 'working';
}
