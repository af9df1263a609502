// Counts events by the local calendar: by weekday, by hour, by month, and in the steps of the series that is shown.
import { DAY_MS, formatInstant, HOUR_MS, hourOf, type TimeGrain, weekdayOf } from '@portent/domain';
import { findGaps, type LocalEvents } from './binning.ts';
import type { Timeline } from './result.ts';

/** Amounts of events, or of the days that the data covers. */
export interface Tally {
  weekdays: number[];
  hours: number[];
  /** Each month from the first of the data to the last. */
  months: number[];
  steps: number[];
}

export interface Calendar {
  /** 0 for January. */
  firstMonth: number;
  /** Whether the times tell the hour. */
  hasHours: boolean;
  timeline: Timeline;
  /** In days. An hour that is covered once is 1/24. */
  coverage: Tally;
  total: Tally;
  /** By the code of the type. */
  byType: Tally[];
}

/** The finest step that gives no more than a few hundred points. */
function stepFor(spanDays: number, hasHours: boolean): Timeline['step'] {
  if (hasHours && spanDays < 14) return 'hour';
  if (spanDays <= 400) return 'day';
  return spanDays <= 1100 ? 'week' : 'month';
}

/** Counted from the year 0. */
function monthOf(wallMs: number): number {
  const date = new Date(wallMs);
  return 12 * date.getUTCFullYear() + date.getUTCMonth();
}

/** The data covers whole days from the first event's to the last's, less its gaps. */
export function countByCalendar(
  { types, wallsMs }: LocalEvents,
  typeCount: number,
  grain: TimeGrain,
): Calendar {
  const firstMs = DAY_MS * Math.floor(wallsMs.reduce((least, ms) => Math.min(least, ms)) / DAY_MS);
  const dayOf = (wallMs: number): number => Math.floor((wallMs - firstMs) / DAY_MS);
  const spanDays = dayOf(wallsMs.reduce((most, ms) => Math.max(most, ms))) + 1;
  const hasHours = grain === 'exact' || grain === 'hour';
  const step = stepFor(spanDays, hasHours);
  const months = Int32Array.from(
    { length: spanDays },
    (_, day) => monthOf(firstMs + day * DAY_MS) - monthOf(firstMs),
  );
  const stepOf = {
    hour: (wallMs: number) => Math.floor((wallMs - firstMs) / HOUR_MS),
    day: dayOf,
    week: (wallMs: number) => Math.floor((dayOf(wallMs) + weekdayOf(firstMs)) / 7),
    month: (wallMs: number) => months[dayOf(wallMs)],
  }[step];
  const endMs = firstMs + spanDays * DAY_MS;
  const zeros = (length: number): number[] => new Array<number>(length).fill(0);
  const emptyTally = (): Tally => ({
    weekdays: zeros(7),
    hours: zeros(24),
    months: zeros(months[spanDays - 1] + 1),
    steps: zeros(stepOf(endMs - 1) + 1),
  });
  const add = (tally: Tally, wallMs: number): void => {
    tally.weekdays[weekdayOf(wallMs)]++;
    tally.hours[Math.floor(hourOf(wallMs))]++;
    tally.months[months[dayOf(wallMs)]]++;
    tally.steps[stepOf(wallMs)]++;
  };

  const total = emptyTally();
  const byType = Array.from({ length: typeCount }, emptyTally);
  const dailyTotals = new Float64Array(spanDays);
  wallsMs.forEach((wallMs, event) => {
    add(total, wallMs);
    add(byType[types[event]], wallMs);
    dailyTotals[dayOf(wallMs)]++;
  });

  const gaps = findGaps(dailyTotals, DAY_MS);
  const coveredHours = emptyTally();
  const starts: string[] = [];
  for (let wallMs = firstMs; wallMs < endMs; wallMs += HOUR_MS) {
    if (!gaps[dayOf(wallMs)]) add(coveredHours, wallMs);
    starts[stepOf(wallMs)] ??= formatInstant(wallMs).slice(0, step === 'hour' ? 16 : 10);
  }
  const inDays = (hours: number[]): number[] => hours.map((count) => count / 24);
  const coverage = {
    weekdays: inDays(coveredHours.weekdays),
    hours: inDays(coveredHours.hours),
    months: inDays(coveredHours.months),
    steps: inDays(coveredHours.steps),
  };
  const timeline = { step, starts, days: coverage.steps };
  return { firstMonth: monthOf(firstMs) % 12, hasHours, timeline, coverage, total, byType };
}
