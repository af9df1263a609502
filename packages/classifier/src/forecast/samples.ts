// Samples are cells of a grid, ascending: so they go by station, then by tick.
import { countBelow, leastCount, type Range, sharedArray } from '@portent/domain';
import { type Grid, UNKNOWN } from './grid.ts';

/** floor(ticks x (1 - testShare)), free of rounding. */
export function cutTick(ticks: number, testShare: number): number {
  return ticks === 0 ? 0 : ticks - leastCount(testShare, ticks);
}

/** The cells within the ranges of ticks whose value is known then and `horizon` ticks later. */
export function samplesIn(grid: Grid, horizon: number, ...ranges: Range[]): Int32Array {
  const visit = (found?: Int32Array): number => {
    let count = 0;
    for (let first = 0; first < grid.states.length; first += grid.ticks) {
      for (const { start, end } of ranges) {
        for (
          let cell = first + start, stop = first + Math.min(end, grid.ticks - horizon);
          cell < stop;
          cell++
        ) {
          if (grid.states[cell] === UNKNOWN || grid.states[cell + horizon] === UNKNOWN) continue;
          if (found) found[count] = cell;
          count++;
        }
      }
    }
    return count;
  };
  const samples = sharedArray(Int32Array, visit());
  visit(samples);
  return samples;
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
