import { setTimeout as sleep } from 'node:timers/promises';
import {
  formatInstant,
  MAX_BATCH_EVENTS,
  NO_DOCK_COUNT,
  OUT_OF_SERVICE,
  type Readings,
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
