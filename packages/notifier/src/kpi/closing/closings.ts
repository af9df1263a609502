// How long each series' reports stay open, and how many are open.
import { firstDayOf, periodOfDay } from '../calendar.ts';
import type { KpiContext } from '../context.ts';
import type { Cell } from '../count-job.ts';
import type { Series } from '../series.ts';
import { kaplanMeierMedian } from './kaplan-meier.ts';

/** Each array has an entry for each period that the data covers. */
export interface Closing {
  /** The median days to close of the period's reports, from all that is known. NaN if there is none. */
  medianDays: Float32Array;
  /** The same from what was known at the period's end. Infinity if most were still open then. */
  medianDaysThen: Float32Array;
  /** The period's reports that say whether they are closed. */
  opened: Int32Array;
  /** The reports that were open at the period's end. */
  open: Int32Array;
}

export type Closings = Map<Series, Closing>;

/** The time of the last opening or closing, up to which an open report is known to be open. */
function lastKnownDay(cells: Cell[], { coverage }: KpiContext): number {
  let last = coverage.lastDay;
  for (const { spans } of cells) for (const day of spans) if (day > last && day < Infinity) last = day;
  return last;
}

function medianUntil(spans: number[], endDay: number, isOver: (closed: number) => boolean): number {
  return kaplanMeierMedian(
    Array.from({ length: spans.length / 2 }, (_, report) => {
      const closed = spans[2 * report + 1];
      return { days: (isOver(closed) ? closed : endDay) - spans[2 * report], isClosed: isOver(closed) };
    }),
  );
}

export function closingsOf(all: Series[], cells: Cell[], context: KpiContext): Closings {
  const { options, coverage } = context;
  const size = Math.max(0, coverage.last - coverage.first + 1);
  const knownDay = lastKnownDay(cells, context);
  const indexes = new Map<number, number>();
  const indexOf = (time: number): number => {
    if (time === Infinity) return size;
    const day = Math.floor(time);
    if (!indexes.has(day)) indexes.set(day, periodOfDay(options.period, day) - coverage.first);
    return indexes.get(day)!;
  };
  const closings: Closings = new Map();
  for (const series of all) {
    const cohorts = new Map<number, number[]>();
    const changes = new Int32Array(size + 1);
    for (const { spans } of series.cells) {
      for (let at = 0; at < spans.length; at += 2) {
        const index = indexOf(spans[at]);
        if (!cohorts.has(index)) cohorts.set(index, []);
        cohorts.get(index)!.push(spans[at], spans[at + 1]);
        changes[Math.min(size, Math.max(0, index))]++;
        changes[Math.min(size, Math.max(0, indexOf(spans[at + 1])))]--;
      }
    }
    if (cohorts.size === 0) continue;
    for (let index = 1; index < size; index++) changes[index] += changes[index - 1];
    const closing = {
      medianDays: new Float32Array(size).fill(NaN),
      medianDaysThen: new Float32Array(size).fill(NaN),
      opened: new Int32Array(size),
      open: changes.subarray(0, size),
    };
    for (const [index, spans] of cohorts) {
      if (index < 0 || index >= size) continue;
      const endDay = firstDayOf(options.period, coverage.first + index + 1);
      const then = medianUntil(spans, endDay, (closed) => closed < endDay);
      closing.opened[index] = spans.length / 2;
      closing.medianDays[index] = medianUntil(spans, knownDay, Number.isFinite);
      closing.medianDaysThen[index] = Number.isNaN(then) ? Infinity : then;
    }
    closings.set(series, closing);
  }
  return closings;
}
