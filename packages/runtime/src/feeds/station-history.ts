import { DAY_MS, formatInstant, NO_DOCK_COUNT, OUT_OF_SERVICE, PortentError, quote } from '@portent/domain';
import type { Context } from '../service/service.ts';
import { lastBatch } from './activity.ts';
import { requireFeed } from './feeds.ts';
import { stationsIn } from './records.ts';
import { firstSequence, readBatch, storedBatches } from './stored-batches.ts';

export interface StationHistory {
  station: string;
  name: string | null;
  /** In time order. `bikes` is null while the station is out of service, and `docks` where the feed gives none. */
  readings: { time: string; bikes: number | null; docks: number | null }[];
}

type Reading = StationHistory['readings'][number];

/** Batches are taken to be stored in time order, so that only those of the last day need be read. */
async function lastDayOf(context: Context, feed: string, station: string): Promise<Reading[]> {
  const last = await lastBatch(context.broker, 'readings', feed);
  if (!last?.eventMs) return [];
  const fromMs = last.eventMs - DAY_MS;
  const start = await firstSequence(context.broker, feed, (message) => {
    const batch = readBatch(context, message);
    return batch !== undefined && Math.max(batch.completeMs ?? 0, ...batch.timesMs) < fromMs;
  });
  const byTime = new Map<number, Reading>();
  for await (const { stations, timesMs, bikes, docks } of storedBatches(
    context,
    feed,
    start,
    context.signal,
  )) {
    for (let row = stations.indexOf(station); row >= 0; row = stations.indexOf(station, row + 1)) {
      if (timesMs[row] < fromMs) continue;
      byTime.set(timesMs[row], {
        time: formatInstant(timesMs[row]),
        bikes: bikes[row] === OUT_OF_SERVICE ? null : bikes[row],
        docks: docks[row] === NO_DOCK_COUNT ? null : docks[row],
      });
    }
  }
  return [...byTime].sort(([a], [b]) => a - b).map(([, reading]) => reading);
}

/**
 * Gives a station's readings in the last 24 hours of its feed's time. It parses a day of the whole feed, and so
 * belongs on a worker thread.
 */
export async function stationHistory(
  context: Context,
  feed: string,
  station: string,
): Promise<StationHistory> {
  await requireFeed(context.broker, feed);
  const listed = (await stationsIn(context.broker).get(feed))?.find(({ id }) => id === station);
  const readings = await lastDayOf(context, feed, station);
  if (!listed && readings.length === 0)
    throw new PortentError('missing', `feeds/${feed} has had no station ${quote(station)} in its last day.`);
  return { station, name: listed?.name ?? null, readings };
}
