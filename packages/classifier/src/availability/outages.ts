// An outage is an unbroken time empty, or full. Unknown time ends it. Time outside --hours does not, but adds nothing
// to its length.
import { sum } from '@portent/domain';
import { NORMAL } from '../forecast/grid.ts';
import type { Outages } from './result.ts';

/** One station's outages so far. */
export interface OutageLog {
  count: number;
  totalMs: number;
  longestMs: number;
  /** Of the latest one. */
  state: number;
  endMs: number;
  lengthMs: number;
}

export function newOutageLog(): OutageLog {
  return { count: 0, totalMs: 0, longestMs: 0, state: NORMAL, endMs: -Infinity, lengthMs: 0 };
}

/** Adds a time empty or full. Times come in order. */
export function extendOutage(
  log: OutageLog,
  state: number,
  fromMs: number,
  toMs: number,
  isCounted: boolean,
): void {
  if (state !== log.state || fromMs !== log.endMs) log.lengthMs = 0;
  log.state = state;
  log.endMs = toMs;
  if (!isCounted) return;
  if (log.lengthMs === 0) log.count++;
  log.lengthMs += toMs - fromMs;
  log.totalMs += toMs - fromMs;
  log.longestMs = Math.max(log.longestMs, log.lengthMs);
}

export function outagesOf(logs: OutageLog[]): Outages {
  const outages = sum(logs.map(({ count }) => count));
  return {
    outages,
    meanOutage: outages > 0 ? sum(logs.map(({ totalMs }) => totalMs)) / outages / 1000 : 0,
    longestOutage: logs.reduce((longest, { longestMs }) => Math.max(longest, longestMs), 0) / 1000,
  };
}
