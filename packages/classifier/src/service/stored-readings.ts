import {
  storeInMemory,
  PortentError,
  type ReadingBatch,
  type ReadingsData,
  type Station,
  toReadingsData,
} from '@portent/domain';
import {
  type Context,
  eventSubject,
  type JsMsg,
  readOrSkip,
  readVersioned,
  replay,
  STREAMS,
} from '@portent/runtime/service';
import * as z from 'zod/mini';
import { lastTimeOf, ReadingWindow } from '../forecast/reading-window.ts';

const counts = z.array(z.int().check(z.gte(-1), z.lt(2 ** 15)));
const time = z.int().check(z.gt(0), z.lt(Date.UTC(2200, 0)));
const storedBatch = z
  .object({
    stations: z.array(z.string()),
    timesMs: z.array(time),
    bikes: counts,
    docks: counts,
    completeMs: z.optional(time),
  })
  .check(
    z.refine(({ stations, timesMs, bikes, docks }) =>
      [timesMs, bikes, docks].every(({ length }) => length === stations.length),
    ),
  );

export function batchIn(context: Context, message: JsMsg): ReadingBatch | undefined {
  return readOrSkip(context, message, () => storedBatch.parse(readVersioned(message.data)));
}

/** What the feed itself has said of its stations. */
export async function stationsOf({ broker }: Context, feed: string): Promise<Station[]> {
  return (await broker.records<Station[]>('stations').get(feed)) ?? [];
}

/** The feed's kept readings, at most `historyMs` back from its last. */
export async function readFeed(
  context: Context,
  feed: string,
  historyMs: number = Infinity,
): Promise<ReadingsData> {
  const window = new ReadingWindow();
  let lastMs = -Infinity;
  for await (const message of replay(context.broker, STREAMS.events, eventSubject('readings', feed))) {
    const batch = batchIn(context, message);
    if (!batch) continue;
    window.add(batch);
    lastMs = Math.max(lastMs, lastTimeOf(batch));
  }
  if (lastMs === -Infinity) throw new PortentError('missing', `feeds/${feed} has no readings.`);
  window.dropBefore(lastMs - historyMs);
  return toReadingsData(window.toReadings(), await stationsOf(context, feed), storeInMemory, {
    hasZonedTimes: true,
  });
}
