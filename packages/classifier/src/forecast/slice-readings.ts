import { countBelow, NO_DOCK_COUNT, type Readings, sharedArray, type Station } from '@portent/domain';

/** The first row of a station's readings that is at or after `timeMs`, or the end of its rows. */
function rowFrom({ starts, timesMs }: Readings, station: number, timeMs: number): number {
  return countBelow(timesMs, timeMs, starts[station], starts[station + 1]);
}

/** The row of a station's latest reading at or before `atMs`, or -1. */
export function rowAt(readings: Readings, station: number, atMs: number): number {
  const row = rowFrom(readings, station, Math.floor(atMs) + 1) - 1;
  return row >= readings.starts[station] ? row : -1;
}

/** The time of the first reading after `timeMs` at any station, or Infinity. */
export function firstReadingAfter(readings: Readings, timeMs: number): number {
  return readings.stationIds.reduce((firstMs, _, station) => {
    const row = rowFrom(readings, station, timeMs + 1);
    return row < readings.starts[station + 1] ? Math.min(firstMs, readings.timesMs[row]) : firstMs;
  }, Infinity);
}

/** The runs are mostly short, and then a loop is faster than a view and a `set` for each. */
function copyRows(
  { timesMs, bikes, docks }: Readings,
  firstRows: number[],
  starts: Int32Array,
  copy: Pick<Readings, 'timesMs' | 'bikes' | 'docks'>,
): void {
  for (let position = 0; position < firstRows.length; position++) {
    for (let at = starts[position], row = firstRows[position]; at < starts[position + 1]; at++, row++) {
      copy.timesMs[at] = timesMs[row];
      copy.bikes[at] = bikes[row];
      copy.docks[at] = docks[row];
    }
  }
}

/** A copy of the readings of these stations from `fromMs` to `toMs`. A station may be left with none. */
export function readingsWithin(
  readings: Readings,
  stationIds: string[],
  fromMs: number,
  toMs: number,
): Readings {
  const indexes = new Map(readings.stationIds.map((id, station) => [id, station]));
  const starts = new Int32Array(stationIds.length + 1);
  const firstRows = stationIds.map((id, position) => {
    const station = indexes.get(id);
    const first = station === undefined ? 0 : rowFrom(readings, station, fromMs);
    const end = station === undefined ? 0 : rowFrom(readings, station, Math.floor(toMs) + 1);
    starts[position + 1] = starts[position] + Math.max(0, end - first);
    return first;
  });
  const length = starts[stationIds.length];
  const copy = {
    timesMs: new Float64Array(length),
    bikes: new Int16Array(length),
    docks: new Int16Array(length),
  };
  copyRows(readings, firstRows, starts, copy);
  return { stationIds, starts, ...copy };
}

/** The readings from `fromMs` to `toMs`, of the stations that have any. */
export function readingsBetween(readings: Readings, fromMs: number, toMs: number): Readings {
  const present = readings.stationIds.filter(
    (_, station) => rowAt(readings, station, toMs) >= rowFrom(readings, station, fromMs),
  );
  return readingsWithin(readings, present, fromMs, toMs);
}

/** A virtual station takes any number of bikes, whatever its feed gives as free docks. */
export function withoutVirtualDocks(readings: Readings, stations: Station[]): Readings {
  const virtual = new Set(stations.flatMap(({ id, isVirtual }) => (isVirtual ? id : [])));
  if (virtual.size === 0) return readings;
  const docks = sharedArray(Int16Array, readings.docks.length);
  docks.set(readings.docks);
  readings.stationIds.forEach((id, station) => {
    if (virtual.has(id)) docks.fill(NO_DOCK_COUNT, readings.starts[station], readings.starts[station + 1]);
  });
  return { ...readings, docks };
}
