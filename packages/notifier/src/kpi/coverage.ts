import { DAY_MS, type TimeGrain } from '@portent/domain';
import { firstDayOf, periodOfDay } from './calendar.ts';
import type { Counted } from './count-job.ts';
import type { KpiOptions } from './options.ts';

export interface Coverage {
  first: number;
  last: number;
  /** The first and the last local day that the data covers. */
  firstDay: number;
  lastDay: number;
  isWhole(period: number): boolean;
  /** Reports that lie so far from the rest that their dates must be wrong. */
  strays: number;
}

const STRAY_SHARE = 0.002;
const STRAY_GAP_DAYS = 366;
/** The edge of a period may go without reports for this many of the mean gaps between reports. */
const USUAL_GAPS = 5;
/** It may also do so for this share of the period, up to a day, which allows for a quiet night. */
const QUIET_SHARE = 0.03;
/** It may never do so for more than this share of the period. */
const MOST_UNCOVERED = 0.25;

/** The days without those at either end that hold a few reports and lie over a year from the others. */
function bulkOf({ days, reports }: Counted): number[] {
  let sorted = [...days.keys()].sort((a, b) => a - b);
  for (let end = 0; end < 2; end++, sorted.reverse()) {
    let cut = 0;
    let seen = 0;
    for (let at = 0; at + 1 < sorted.length; at++) {
      seen += days.get(sorted[at])![0];
      if (seen > Math.max(STRAY_SHARE * reports, Number(reports > 20))) break;
      if (Math.abs(sorted[at + 1] - sorted[at]) > STRAY_GAP_DAYS) cut = at + 1;
    }
    sorted = sorted.slice(cut);
  }
  return sorted;
}

/** A date covers its whole day, and a month all of its days. */
function endOf(day: number, timeGrain: TimeGrain): number {
  if (timeGrain === 'month') return firstDayOf('month', periodOfDay('month', Math.floor(day)) + 1);
  return timeGrain === 'day' ? Math.floor(day) + 1 : day;
}

/**
 * Without stated days, the data is taken to cover a period's edge if the stretch without reports there is no more
 * than a few usual gaps between reports, or a quiet night.
 */
export function coverageOf(
  counted: Counted,
  { period, from, to }: KpiOptions,
  timeGrain: TimeGrain,
): Coverage {
  const bulk = bulkOf(counted);
  const kept = bulk.reduce((sum, day) => sum + counted.days.get(day)![0], 0);
  const firstSeen = counted.days.get(bulk[0])![1] / DAY_MS;
  const lastSeen = counted.days.get(bulk.at(-1))![2] / DAY_MS;
  const start = from ? Date.parse(from) / DAY_MS : firstSeen;
  const end = to ? Date.parse(to) / DAY_MS + 1 : endOf(lastSeen, timeGrain);
  return {
    first: periodOfDay(period, Math.floor(start)),
    last: periodOfDay(period, to ? end - 1 : Math.floor(lastSeen)),
    firstDay: Math.floor(start),
    lastDay: to ? end - 1 : Math.max(Math.floor(lastSeen), Math.ceil(end) - 1),
    strays: counted.reports - kept,
    isWhole(number) {
      const opens = firstDayOf(period, number);
      const closes = firstDayOf(period, number + 1);
      const slack = Math.min(
        MOST_UNCOVERED * (closes - opens),
        Math.max((USUAL_GAPS * (lastSeen - firstSeen)) / kept, Math.min(1, QUIET_SHARE * (closes - opens))),
      );
      return start - opens <= (from ? 0 : slack) && closes - end <= (to ? 0 : slack);
    },
  };
}
