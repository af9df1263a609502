import type { Readings } from './stations.ts';

/** About this many intervals give their median. */
const SAMPLED_INTERVALS = 100_000;

/** The median time between two readings of a station, or null if none has two. */
export function pollingIntervalMs({ starts, timesMs, stationIds }: Readings): number | null {
  const stride = Math.ceil(timesMs.length / SAMPLED_INTERVALS);
  const intervals: number[] = [];
  stationIds.forEach((_, station) => {
    for (let row = starts[station] + 1; row < starts[station + 1]; row += stride)
      intervals.push(timesMs[row] - timesMs[row - 1]);
  });
  return intervals.length > 0 ? Float64Array.from(intervals).sort()[intervals.length >> 1] : null;
}

/** The stretches longer than `maxGapMs` in which no station has a reading, in time order. */
export function feedGaps({ timesMs }: Readings, maxGapMs: number): { fromMs: number; toMs: number }[] {
  const sorted = Float64Array.from(timesMs).sort();
  const gaps: { fromMs: number; toMs: number }[] = [];
  for (let row = 1; row < sorted.length; row++)
    if (sorted[row] - sorted[row - 1] > maxGapMs) gaps.push({ fromMs: sorted[row - 1], toMs: sorted[row] });
  return gaps;
}
