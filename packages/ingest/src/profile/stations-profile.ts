import {
  feedGaps,
  formatInstant,
  HOUR_MS,
  pollingIntervalMs,
  type Readings,
  type StationsProfile,
} from '@portent/domain';

/** A gap is a silence of more than an hour and of more than this many polling intervals. */
const GAP_INTERVALS = 3;
const GAPS_LISTED = 3;

export function stationsProfile(readings: Readings): StationsProfile {
  const intervalMs = pollingIntervalMs(readings);
  const gaps = feedGaps(readings, Math.max(HOUR_MS, GAP_INTERVALS * (intervalMs ?? 0)));
  return {
    count: readings.stationIds.length,
    intervalSeconds: intervalMs === null ? null : intervalMs / 1000,
    gapCount: gaps.length,
    gaps: gaps
      .sort((a, b) => b.toMs - b.fromMs - (a.toMs - a.fromMs))
      .slice(0, GAPS_LISTED)
      .map(({ fromMs, toMs }) => ({ startTime: formatInstant(fromMs), endTime: formatInstant(toMs) })),
  };
}
