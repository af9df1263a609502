import {
  type Analysis,
  counted,
  type DataRef,
  EARTH_RADIUS_METERS,
  type EventColumns,
  hourOf,
  type Job,
  openDataRef,
  optionError,
  PortentError,
  SLOTS,
  TimeZone,
  weekdayOf,
  WEEKDAYS,
} from '@portent/domain';
import { hotspotsOptions } from './options.ts';
import type { HotspotCell, HotspotsResult } from './result.ts';

interface Grid {
  by: 'weekday' | 'slot' | undefined;
  timezone: string;
  cellLat: number;
  cellLon: number;
}

/** For each group, the counts by `row * ROW_STRIDE + column`. */
type Counts = Map<number, number>[];

const ROW_STRIDE = 2 ** 26;
const [KERNEL_REACH, MAX_BANDWIDTH_CELLS] = [3, 10];

function groupsOf(by: Grid['by']): readonly string[] {
  return by === 'weekday' ? WEEKDAYS : by === 'slot' ? SLOTS : ['all'];
}

export const cellCountJob: Job<
  Grid & { parts: DataRef<EventColumns>[] },
  Grid,
  DataRef<EventColumns>,
  Counts,
  Counts
> = {
  name: 'hotspots.count',
  plan: ({ parts, ...grid }) => ({ shared: grid, shards: parts }),
  run({ by, timezone, cellLat, cellLon }, part) {
    const { lats, lons, timesMs } = openDataRef(part);
    const [zone, counts] = [new TimeZone(timezone), groupsOf(by).map(() => new Map<number, number>())];
    lats.forEach((lat, event) => {
      if (Number.isNaN(lat)) return;
      const wallMs = by ? zone.wallMs(timesMs![event]) : 0;
      const own = counts[by === 'weekday' ? weekdayOf(wallMs) : Math.floor(hourOf(wallMs) / 6)];
      const key = Math.floor((lat + 90) / cellLat) * ROW_STRIDE + Math.floor((lons[event] + 180) / cellLon);
      own.set(key, (own.get(key) ?? 0) + 1);
    });
    return counts;
  },
  merge([first, ...rest]) {
    for (const part of rest)
      part.forEach((own, group) =>
        own.forEach((count, key) => first[group].set(key, (first[group].get(key) ?? 0) + count)),
      );
    return first;
  },
};

/** Weights by offset between keys. They sum to 1. */
function kernelOf(bandwidthCells: number): [number, number][] {
  const reach = Math.ceil(KERNEL_REACH * bandwidthCells);
  const steps = Array.from({ length: 2 * reach + 1 }, (_, step) => step - reach);
  const weights = steps.flatMap((row) =>
    steps.map((column) => [
      row * ROW_STRIDE + column,
      Math.exp(-(row ** 2 + column ** 2) / (2 * bandwidthCells ** 2)),
    ]),
  );
  const total = weights.reduce((sum, [, weight]) => sum + weight, 0);
  return weights.map(([offset, weight]) => [offset, weight / total]);
}

export const hotspotsAnalysis: Analysis<
  { events: 'timeline' },
  typeof hotspotsOptions,
  { hotspots: HotspotsResult },
  HotspotsResult
> = {
  name: 'hotspots',
  inputs: { events: 'timeline' },
  options: hotspotsOptions,
  jobs: [cellCountJob],
  result: ({ hotspots }) => hotspots,
  async run({ events }, options, { executor }) {
    const { by, cell, bandwidth = cell, timezone } = options;
    if (cell.meters < 1) throw optionError('cell', 'must be at least 1m.');
    if (!(bandwidth.meters > 0 && bandwidth.meters <= MAX_BANDWIDTH_CELLS * cell.meters))
      throw optionError('bandwidth', `must be above 0, and at most ${MAX_BANDWIDTH_CELLS} cells.`);
    if (by && !events.hasTimes)
      throw optionError(
        'by',
        `needs times, and ${events.source} has no column for them. Name one with --time.`,
      );
    let lats: Float64Array = new Float64Array();
    for (const part of events.parts)
      if (lats.length === 0)
        lats = (await executor.open(part)).lats
          .filter((lat) => !Number.isNaN(lat))
          .subarray(0, 10_000)
          .sort();
    if (lats.length === 0)
      throw new PortentError(
        'input',
        `${events.source} has no event with a place. Name its columns with --lat and --lon.`,
      );
    const narrowingAt = (lat: number): number => Math.max(0.01, Math.cos((lat * Math.PI) / 180));
    const cellLat = ((cell.meters / EARTH_RADIUS_METERS) * 180) / Math.PI;
    const narrowing = narrowingAt(lats[lats.length >> 1]);
    const cellLon = cellLat / narrowing;
    const counts = await executor.execute(cellCountJob, {
      by,
      timezone,
      cellLat,
      cellLon,
      parts: events.parts,
    });
    const kernel = kernelOf(bandwidth.meters / cell.meters);
    const cells = groupsOf(by).flatMap((group, index) =>
      Array.from(counts[index], ([key, count]): HotspotCell => {
        const [lat, lon] = [
          (Math.floor(key / ROW_STRIDE) + 0.5) * cellLat - 90,
          ((key % ROW_STRIDE) + 0.5) * cellLon - 180,
        ];
        const smoothed = kernel.reduce(
          (sum, [offset, weight]) => sum + weight * (counts[index].get(key + offset) ?? 0),
          0,
        );
        return {
          group,
          lat,
          lon,
          count,
          density: smoothed / (((cell.meters / 1000) ** 2 * narrowingAt(lat)) / narrowing),
        };
      }).sort((a, b) => b.density - a.density || a.lat - b.lat || a.lon - b.lon),
    );
    const located = cells.reduce((sum, { count }) => sum + count, 0);
    const unlocated = events.partRows.reduce((sum, rows) => sum + rows, 0) - located;
    return {
      hotspots: {
        events: located,
        cellLat,
        cellLon,
        cells,
        warnings: unlocated > 0 ? [`Left out ${counted(unlocated, 'unlocated event')}.`] : [],
      },
    };
  },
};
