// A hole is a run of days without any report, in a city that would have had many. It is a fault of the data, not news.
import { addTo, counted, sum } from '@portent/domain';
import { dateOf, firstDayOf, periodOfDay } from '../calendar.ts';
import type { KpiContext } from '../context.ts';
import type { Counted } from '../count-job.ts';

/** Both days are included. */
export interface Hole {
  firstDay: number;
  lastDay: number;
  /** The reports that the time before it leads one to expect. */
  expected: number;
}

/** Independent reports would leave out this many with a chance of 2 in a billion. */
const LEAST_MISSING = 20;
/** An office may close for a few days, so a shorter run must lack this many. */
const SHORT_RUN_DAYS = 7;
const LEAST_MISSING_IN_SHORT_RUN = 200;
/** What is usual for a day or a month is taken from up to this many like it, and from at least two. */
const EARLIER_UNITS = 8;
const NAMED_HOLES = 3;

/** The mean without the largest, so that one busy day makes no hole of the quiet ones after it. */
function usualOf(counts: number[]): number {
  return counts.length < 2 ? 0 : (sum(counts) - Math.max(...counts)) / (counts.length - 1);
}

/** Works in days, each compared with the same weekday, or in months if the reports have no days. */
export function findHoles({ days }: Counted, { coverage, timeGrain, holidays }: KpiContext): Hole[] {
  const unit = timeGrain === 'month' ? 'month' : 'day';
  const stride = unit === 'month' ? 1 : 7;
  const counts = new Map<number, number>();
  for (const [day, [count]] of days) addTo(counts, periodOfDay(unit, day), count);
  const first = periodOfDay(unit, coverage.firstDay);
  const last = periodOfDay(unit, coverage.lastDay);
  const holes: Hole[] = [];
  for (let start = first; start <= last; start++) {
    if (counts.has(start)) continue;
    let end = start;
    while (end < last && !counts.has(end + 1)) end++;
    let expected = 0;
    for (let missing = start; missing <= end; missing++) {
      if (unit === 'day' && holidays.has(missing)) continue;
      const latest = missing - stride * Math.ceil((missing - start + 1) / stride);
      const earlier = Array.from({ length: EARLIER_UNITS }, (_, back) => latest - back * stride);
      expected += usualOf(earlier.filter((each) => each >= first).map((each) => counts.get(each) ?? 0));
    }
    const hole = { firstDay: firstDayOf(unit, start), lastDay: firstDayOf(unit, end + 1) - 1, expected };
    const isShort = hole.lastDay - hole.firstDay + 1 < SHORT_RUN_DAYS;
    if (expected >= (isShort ? LEAST_MISSING_IN_SHORT_RUN : LEAST_MISSING)) holes.push(hole);
    start = end;
  }
  return holes;
}

export function wordHoles(holes: Hole[]): string[] {
  if (holes.length === 0) return [];
  const named = holes.toSorted((a, b) => b.expected - a.expected).slice(0, NAMED_HOLES);
  const spans = named.map(({ firstDay, lastDay, expected }) => {
    const days =
      firstDay === lastDay ? `on ${dateOf(firstDay)}` : `from ${dateOf(firstDay)} to ${dateOf(lastDay)}`;
    return `${days}, where about ${counted(Math.round(expected), 'report')} would be usual`;
  });
  const more =
    holes.length > named.length ? `; and in ${counted(holes.length - named.length, 'more such hole')}` : '';
  return [
    `The data has no reports at all ${spans.join('; ')}${more}. Such days are taken as missing data, and raise no alerts.`,
  ];
}
