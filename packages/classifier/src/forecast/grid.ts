import {
  compareText,
  formatInstant,
  grouped,
  NO_DOCK_COUNT,
  OUT_OF_SERVICE,
  PortentError,
  type Range,
  type Readings,
  sharedArray,
  type Station,
  STATES,
  TimeZone,
} from '@portent/domain';
import type { ModelOptions } from './options.ts';
import { rowAt } from './slice-readings.ts';

export const UNKNOWN = -1;
export const NORMAL = STATES.indexOf('normal');
export const EMPTY = STATES.indexOf('empty');
export const FULL = STATES.indexOf('full');

const MAX_CELLS = 200_000_000;
const MAX_TICKS = 5_000_000;

/** Each station's value at each tick. The cell of a station and tick is `station * ticks + tick`. */
export interface Grid {
  /** Sorted by id. */
  stations: Station[];
  ticks: number;
  firstMs: number;
  stepMs: number;
  /** Per tick: the local time. */
  wallMs: Float64Array;
  /** Per cell. The counts mean nothing where the state is UNKNOWN. */
  states: Int8Array;
  bikes: Int16Array;
  docks: Int16Array;
}

export function timeOfTick(grid: Grid, tick: number): number {
  return grid.firstMs + tick * grid.stepMs;
}

/** Where each of the stations is in the grid, or -1. */
export function gridIndexes(grid: Grid, stations: { id: string }[]): number[] {
  const indexes = new Map(grid.stations.map(({ id }, index) => [id, index]));
  return stations.map(({ id }) => indexes.get(id) ?? -1);
}

/** The times of the first reading and of the last. */
export function periodOf({ starts, timesMs, stationIds }: Readings): { firstMs: number; lastMs: number } {
  return {
    firstMs: stationIds.reduce((first, _, station) => Math.min(first, timesMs[starts[station]]), Infinity),
    lastMs: stationIds.reduce(
      (last, _, station) => Math.max(last, timesMs[starts[station + 1] - 1]),
      -Infinity,
    ),
  };
}

/** The stations with these ids, sorted. Later entries of `details` fill in and override earlier ones. */
export function describeStations(ids: string[], details: Station[]): Station[] {
  const stations = new Map<string, Station>(ids.map((id) => [id, { id, name: null, lat: null, lon: null }]));
  for (const { id, name, lat, lon, isVirtual } of details) {
    const known = stations.get(id);
    if (known)
      stations.set(id, {
        id,
        name: name ?? known.name,
        lat: lat ?? known.lat,
        lon: lon ?? known.lon,
        ...((isVirtual || known.isVirtual) && { isVirtual: true }),
      });
  }
  return [...stations.values()].sort((a, b) => compareText(a.id, b.id));
}

export function stateOf(
  bikes: number,
  docks: number,
  options: { threshold: number; twoClasses?: boolean },
): number {
  if (bikes === OUT_OF_SERVICE || (bikes === 0 && docks === 0)) return UNKNOWN;
  if (bikes <= options.threshold) return EMPTY;
  return docks !== NO_DOCK_COUNT && docks <= options.threshold && !options.twoClasses ? FULL : NORMAL;
}

function fillStation(
  grid: Grid,
  station: number,
  readings: Readings,
  rows: Range,
  options: ModelOptions,
): void {
  const { timesMs, bikes, docks } = readings;
  for (let tick = 0, next = rows.start; tick < grid.ticks; tick++) {
    const tickMs = timeOfTick(grid, tick);
    while (next < rows.end && timesMs[next] <= tickMs) next++;
    if (next === rows.start || tickMs - timesMs[next - 1] > options.maxGap.ms) continue;
    const cell = station * grid.ticks + tick;
    grid.bikes[cell] = bikes[next - 1];
    grid.docks[cell] = docks[next - 1];
    grid.states[cell] = stateOf(bikes[next - 1], docks[next - 1], options);
  }
}

/** Puts the readings on the ticks from `firstMs` to `lastMs`, which lie a whole number of steps apart. */
export function buildGrid(
  readings: Readings,
  stations: Station[],
  firstMs: number,
  lastMs: number,
  options: ModelOptions,
): Grid {
  const stepMs = options.step.ms;
  const ticks = Math.max(0, (lastMs - firstMs) / stepMs + 1);
  const cells = ticks * stations.length;
  if (cells > MAX_CELLS || ticks > MAX_TICKS) {
    throw new PortentError(
      'limit',
      `From ${formatInstant(firstMs)} to ${formatInstant(lastMs)} there are ${grouped(ticks)} ticks, and ${grouped(cells)} over all stations. ` +
        `The limits are ${grouped(MAX_TICKS)} and ${grouped(MAX_CELLS)}. Use a longer --step or a shorter period.`,
    );
  }
  const zone = new TimeZone(options.timezone);
  const grid = {
    stations,
    ticks,
    firstMs,
    stepMs,
    wallMs: Float64Array.from({ length: ticks }, (_, tick) => zone.wallMs(firstMs + tick * stepMs)),
    states: sharedArray(Int8Array, cells).fill(UNKNOWN),
    bikes: sharedArray(Int16Array, cells),
    docks: sharedArray(Int16Array, cells),
  };
  gridIndexes(
    grid,
    readings.stationIds.map((id) => ({ id })),
  ).forEach((station, index) => {
    if (station >= 0)
      fillStation(
        grid,
        station,
        readings,
        {
          start: Math.max(readings.starts[index], rowAt(readings, index, firstMs)),
          end: readings.starts[index + 1],
        },
        options,
      );
  });
  return grid;
}
