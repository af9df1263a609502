// Finds the period that readings really cover. A few stations may have wrong clocks, which must not move "now" or the
// start of the history for all the others.
import { DAY_MS, formatInstant, quote, type Readings } from '@portent/domain';
import type { ModelOptions } from './options.ts';

export interface BelievedTime {
  timeMs: number;
  /** About the readings beyond it. */
  warnings: string[];
}

const MAX_WRONG_SHARE = 0.1;
/** With fewer stations than this, nobody can be outvoted. */
const LEAST_STATIONS = 3;
const NAMED_STATIONS = 3;

/** How many of the first values lie apart from the rest: the most that `isApart` accepts, among a small share. */
function countApart(count: number, isApart: (leaders: number) => boolean): number {
  if (count < LEAST_STATIONS) return 0;
  for (let leaders = Math.ceil(count * MAX_WRONG_SHARE); leaders > 0; leaders--)
    if (isApart(leaders)) return leaders;
  return 0;
}

function wordWrong(stations: { id: string; timeMs: number }[], side: 'before' | 'after'): string[] {
  if (stations.length === 0) return [];
  const ids = stations.slice(0, NAMED_STATIONS).map(({ id }) => quote(id));
  const more = stations.length > NAMED_STATIONS ? ` and ${stations.length - NAMED_STATIONS} more` : '';
  const subject = stations.length === 1 ? `Station ${ids[0]} has` : `Stations ${ids.join(', ')}${more} have`;
  return [
    `${subject} readings dated well ${side} those of all others, as far as ${formatInstant(stations[0].timeMs)}. ` +
      'A clock may be wrong, so they are left out.',
  ];
}

/** The time of the newest reading that can be believed. */
export function newestTime(
  { stationIds, starts, timesMs }: Readings,
  { step, maxGap }: Pick<ModelOptions, 'step' | 'maxGap'>,
): BelievedTime {
  const lasts = stationIds.map((id, station) => ({ id, timeMs: timesMs[starts[station + 1] - 1] }));
  lasts.sort((a, b) => b.timeMs - a.timeMs);
  const ahead = countApart(lasts.length, (leaders) => {
    const leadMs = lasts[leaders - 1].timeMs - lasts[leaders].timeMs;
    // Where most stations report together, a smaller lead already stands out.
    const reportTogether = lasts[leaders].timeMs - lasts[(leaders + lasts.length) >> 1].timeMs <= step.ms;
    return leadMs > (reportTogether ? Math.min(step.ms, maxGap.ms) : maxGap.ms);
  });
  return { timeMs: lasts[ahead].timeMs, warnings: wordWrong(lasts.slice(0, ahead), 'after') };
}

/** The time of the oldest. A clock that is a little behind does no harm, but one that would double the history does. */
export function oldestTime({ stationIds, starts, timesMs }: Readings, nowMs: number): BelievedTime {
  const firsts = stationIds.map((id, station) => ({ id, timeMs: timesMs[starts[station]] }));
  firsts.sort((a, b) => a.timeMs - b.timeMs);
  const behind = countApart(firsts.length, (leaders) => {
    const restMs = firsts[leaders].timeMs;
    return restMs <= nowMs && restMs - firsts[leaders - 1].timeMs > Math.max(DAY_MS, nowMs - restMs);
  });
  return { timeMs: firsts[behind].timeMs, warnings: wordWrong(firsts.slice(0, behind), 'before') };
}
