// Samples are cells of a grid, ascending: so they go by station, then by tick.
import { countBelow, joinShared, leastCount, type Range } from '@portent/domain';
import { type Grid, UNKNOWN } from './grid.ts';

/** floor(ticks x (1 - testShare)), free of rounding. */
export function cutTick(ticks: number, testShare: number): number {
  return ticks === 0 ? 0 : ticks - leastCount(testShare, ticks);
}

/** Writes to `found` what `samplesIn` gives, and returns its length. */
function findSamples(
  { states, ticks }: Grid,
  horizon: number,
  { start, end }: Range,
  found: Int32Array,
): number {
  let count = 0;
  for (let first = 0; first < states.length; first += ticks) {
    for (let cell = first + start, stop = first + Math.min(end, ticks - horizon); cell < stop; cell++)
      if (states[cell] !== UNKNOWN && states[cell + horizon] !== UNKNOWN) found[count++] = cell;
  }
  return count;
}

/** The cells within the range of ticks whose value is known then and `horizon` ticks later. */
export function samplesIn(grid: Grid, horizon: number, ticks: Range): Int32Array {
  const found = new Int32Array(grid.stations.length * Math.max(0, ticks.end - ticks.start));
  return joinShared(Int32Array, [found.subarray(0, findSamples(grid, horizon, ticks, found))]);
}

export interface StationRun extends Range {
  station: number;
}

/** Where each station's samples lie among `samples`. */
export function stationRuns(grid: Grid, samples: Int32Array): StationRun[] {
  const runs: StationRun[] = [];
  for (let start = 0; start < samples.length;) {
    const station = Math.floor(samples[start] / grid.ticks);
    const end = countBelow(samples, (station + 1) * grid.ticks);
    runs.push({ station, start, end });
    start = end;
  }
  return runs;
}

export function samplesOf(grid: Grid, samples: Int32Array, station: number): Int32Array {
  return samples.subarray(
    countBelow(samples, station * grid.ticks),
    countBelow(samples, (station + 1) * grid.ticks),
  );
}
