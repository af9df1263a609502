import { setTimeout as sleep } from 'node:timers/promises';
import {
  formatInstant,
  MAX_BATCH_EVENTS,
  MAX_STATION_ID_LENGTH,
  NO_DOCK_COUNT,
  OUT_OF_SERVICE,
  rangesOf,
  type Readings,
  type ReadingsOrigin,
  type Station,
} from '@portent/domain';
import type { RequestOf, Sent } from '@portent/runtime/client';

export type Batch = Sent<RequestOf<'IngestService', 'PublishEvents'>>;

export interface Replay {
  feed: string;
  fromMs: number;
  /** How many times faster than it happened. */
  speed: number;
}

const BATCH_EVENTS = MAX_BATCH_EVENTS / 5;
/** Events this close in real time share a batch. */
const GRAIN_MS = 20;

/** The zone that the files tell, as `portent forecast` would take it. Where places can tell it, the services do. */
export function zoneOfReplay(
  { hasZonedTimes, feedTimezone, inputTimezone }: ReadingsOrigin,
  stations: Station[],
): string | undefined {
  // Times that name no zone are local already, and were read as UTC.
  if (!hasZonedTimes && !inputTimezone) return 'UTC';
  return feedTimezone ?? (stations.some(({ lat }) => lat !== null) ? undefined : inputTimezone);
}

/** What goes before the readings: the system's zone and name, and the stations that have readings. */
export function* descriptionBatches(
  system: Pick<Batch, 'feed' | 'timezone' | 'title'>,
  stations: Station[],
  stationIds: string[],
): Generator<Batch> {
  const wanted = new Set(stationIds.filter((id) => id.length <= MAX_STATION_ID_LENGTH));
  const described = stations.filter(({ id }) => wanted.has(id));
  if (system.timezone ?? system.title) yield system;
  for (const { start, end } of rangesOf(described.length, MAX_BATCH_EVENTS))
    yield { feed: system.feed, stations: described.slice(start, end) };
}

/** The readings in time order, in batches that each say how far the feed is complete. */
export async function* readingBatches(
  { stationIds, starts, timesMs, bikes, docks }: Readings,
  { feed, fromMs, speed }: Replay,
): AsyncGenerator<Batch> {
  const stations = new Int32Array(timesMs.length);
  stationIds.forEach((_, station) => stations.fill(station, starts[station], starts[station + 1]));
  const order = stations
    .map((_, row) => row)
    .filter((row) => timesMs[row] >= fromMs)
    .sort((a, b) => timesMs[a] - timesMs[b] || a - b);
  const startedMs = performance.now();
  for (let start = 0; start < order.length;) {
    const firstMs = timesMs[order[start]];
    let end = start + 1;
    while (
      end < Math.min(order.length, start + BATCH_EVENTS) &&
      timesMs[order[end]] - firstMs <= GRAIN_MS * speed
    )
      end++;
    const waitMs = startedMs + (firstMs - timesMs[order[0]]) / speed - performance.now();
    if (waitMs > 0) await sleep(waitMs);
    const lastMs = timesMs[order[end - 1]];
    yield {
      feed,
      readings: Array.from(order.subarray(start, end), (row) => ({
        station: stationIds[stations[row]],
        time: formatInstant(timesMs[row]),
        bikes: Math.max(0, bikes[row]),
        docks: docks[row] === NO_DOCK_COUNT ? null : docks[row],
        outOfService: bikes[row] === OUT_OF_SERVICE,
      })),
      completeTime: timesMs[order[end]] === lastMs || lastMs > Date.now() ? null : formatInstant(lastMs),
    };
    start = end;
  }
}
