import { compareText, DAY_MS, formatInstant, quote, type Readings, sharedArray } from '@portent/domain';
import type { Ledger } from '../ledger.ts';

/** Readings in the order of their file. `stations` are codes in one dictionary of ids. */
export interface ReadingRows {
  stations: Int32Array;
  timesMs: Float64Array;
  bikes: Int16Array;
  docks: Int16Array;
}

export function readingRows(length: number): ReadingRows {
  return {
    stations: new Int32Array(length),
    timesMs: new Float64Array(length),
    bikes: new Int16Array(length),
    docks: new Int16Array(length),
  };
}

export function firstRows({ stations, timesMs, bikes, docks }: ReadingRows, length: number): ReadingRows {
  return {
    stations: stations.subarray(0, length),
    timesMs: timesMs.subarray(0, length),
    bikes: bikes.subarray(0, length),
    docks: docks.subarray(0, length),
  };
}

const TAIL_SHARE = 0.001;
const LEAST_TAIL_ROWS = 3;
const LEAST_MARGIN_MS = 31 * DAY_MS;
const MAX_TIME_SAMPLES = 50_000;

/**
 * The times that belong with the bulk of the readings. A few stray ones, from a clock that was reset, would
 * otherwise stretch the ticks over years and leave the training or the test period empty.
 */
function usualPeriod(parts: ReadingRows[]): [number, number] {
  const total = parts.reduce((rows, part) => rows + part.timesMs.length, 0);
  const stride = Math.ceil(total / MAX_TIME_SAMPLES);
  const sample: number[] = [];
  for (const { timesMs } of parts)
    for (let row = 0; row < timesMs.length; row += stride) sample.push(timesMs[row]);
  const sorted = Float64Array.from(sample).sort();
  const tail = Math.max(LEAST_TAIL_ROWS, Math.floor(sorted.length * TAIL_SHARE));
  if (sorted.length < 10 * tail) return [-Infinity, Infinity];
  const first = sorted[tail];
  const last = sorted[sorted.length - 1 - tail];
  const margin = Math.max(LEAST_MARGIN_MS, last - first);
  return [first - margin, last + margin];
}

function describe(stationId: string, timeMs: number): string {
  return `station ${quote(stationId)}, ${formatInstant(timeMs)}`;
}

/** A counting sort by station id, which keeps each station's rows in the order of the file. */
function groupByStation(parts: ReadingRows[], ids: string[], ledger: Ledger): Readings {
  const [earliestMs, latestMs] = usualPeriod(parts);
  const counts = new Int32Array(ids.length);
  for (const { stations, timesMs } of parts) {
    for (let row = 0; row < stations.length; row++) {
      if (timesMs[row] >= earliestMs && timesMs[row] <= latestMs) counts[stations[row]]++;
      else
        ledger.omit('the time is far from all the others', () => describe(ids[stations[row]], timesMs[row]));
    }
  }
  const order = [...ids.keys()]
    .filter((code) => counts[code] > 0)
    .sort((a, b) => compareText(ids[a], ids[b]));
  const starts = new Int32Array(order.length + 1);
  const next = new Int32Array(ids.length);
  order.forEach((code, station) => (starts[station + 1] = (next[code] = starts[station]) + counts[code]));
  const total = starts[order.length];
  const timesMs = sharedArray(Float64Array, total);
  const bikes = sharedArray(Int16Array, total);
  const docks = sharedArray(Int16Array, total);
  // Taking the parts out lets each be freed once it is copied.
  for (let part; (part = parts.shift());) {
    for (let row = 0; row < part.stations.length; row++) {
      if (part.timesMs[row] < earliestMs || part.timesMs[row] > latestMs) continue;
      const at = next[part.stations[row]]++;
      timesMs[at] = part.timesMs[row];
      bikes[at] = part.bikes[row];
      docks[at] = part.docks[row];
    }
  }
  return { stationIds: order.map((code) => ids[code]), starts, timesMs, bikes, docks };
}

function sortByTime(readings: Readings, start: number, end: number): void {
  const { timesMs } = readings;
  let row = start + 1;
  while (row < end && timesMs[row - 1] <= timesMs[row]) row++;
  if (row >= end) return;
  const order = Array.from({ length: end - start }, (_, index) => start + index).sort(
    (a, b) => timesMs[a] - timesMs[b],
  );
  for (const column of [readings.bikes, readings.docks, timesMs])
    column.set(
      order.map((from) => column[from]),
      start,
    );
}

/** Sorts the rows and keeps one for each station and instant: the last in the file. Empties `parts`. */
export function collateReadings(parts: ReadingRows[], ids: string[], ledger: Ledger): Readings {
  const readings = groupByStation(parts, ids, ledger);
  const { stationIds, timesMs, bikes, docks } = readings;
  const starts = new Int32Array(readings.starts.length);
  let size = 0;
  stationIds.forEach((id, station) => {
    const end = readings.starts[station + 1];
    sortByTime(readings, readings.starts[station], end);
    for (let row = readings.starts[station]; row < end; row++) {
      if (row + 1 < end && timesMs[row + 1] === timesMs[row]) {
        const isSame = bikes[row + 1] === bikes[row] && docks[row + 1] === docks[row];
        ledger.omit(isSame ? 'a duplicate reading' : 'a duplicate reading that a later row contradicts', () =>
          describe(id, timesMs[row]),
        );
        continue;
      }
      timesMs[size] = timesMs[row];
      bikes[size] = bikes[row];
      docks[size++] = docks[row];
    }
    starts[station + 1] = size;
  });
  return {
    stationIds,
    starts,
    timesMs: timesMs.subarray(0, size),
    bikes: bikes.subarray(0, size),
    docks: docks.subarray(0, size),
  };
}
