import {
  storeInMemory,
  PortentError,
  type LiveOutlook,
  type ReadingBatch,
  type Readings,
  type ReadingsData,
  type Station,
  toReadingsData,
} from '@portent/domain';
import {
  type Broker,
  type Context,
  eventSubject,
  forecastSubject,
  type JsMsg,
  readOrSkip,
  readOutlookPart,
  readVersioned,
  replay,
  stationsIn,
  STREAMS,
  systemsIn,
} from '@portent/runtime/service';
import * as z from 'zod/mini';
import { lastTimeOf, ReadingWindow } from '../forecast/reading-window.ts';
import { readingsBetween } from '../forecast/slice-readings.ts';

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

export function batchIn(
  context: Context,
  message: Pick<JsMsg, 'subject' | 'seq' | 'data'>,
): ReadingBatch | undefined {
  return readOrSkip(context, message, () => storedBatch.parse(readVersioned(message.data)));
}

/** What the feed itself has said of its stations. */
export async function stationsOf({ broker }: Context, feed: string): Promise<Station[]> {
  return (await stationsIn(broker).get(feed)) ?? [];
}

/** The last message of the feed's forecasts on ticks. */
export async function lastTickOf(context: Context, feed: string): Promise<LiveOutlook | undefined> {
  const stored = await context.broker.last(STREAMS.findings, forecastSubject(feed));
  return stored ? readOutlookPart(context, stored) : undefined;
}

/** The time of the feed's oldest kept reading. */
export async function firstReadingMs(context: Context, feed: string): Promise<number | undefined> {
  const next = (sequence: number): ReturnType<Broker['next']> =>
    context.broker.next(STREAMS.events, eventSubject('readings', feed), sequence);
  for (let message = await next(1); message; message = await next(message.seq + 1)) {
    const timeMs = batchIn(context, message)?.timesMs.at(0);
    if (timeMs !== undefined) return timeMs;
  }
  return undefined;
}

/** Which of a feed's kept readings are wanted. */
export interface FeedSpan {
  /** The first stored batch. */
  sequence?: number;
  untilMs?: number;
  /** How far back from the last reading. */
  historyMs?: number;
}

export async function feedReadings(
  context: Context,
  feed: string,
  { sequence = 1, untilMs = Infinity, historyMs = Infinity }: FeedSpan,
): Promise<Readings> {
  const window = new ReadingWindow();
  let lastMs = -Infinity;
  for await (const message of replay(
    context.broker,
    STREAMS.events,
    eventSubject('readings', feed),
    sequence,
  )) {
    const batch = batchIn(context, message);
    if (!batch) continue;
    window.add(batch);
    lastMs = Math.max(lastMs, lastTimeOf(batch));
  }
  if (lastMs === -Infinity) throw new PortentError('missing', `feeds/${feed} has no readings.`);
  window.dropBefore(Math.min(lastMs, untilMs) - historyMs);
  const readings = window.toReadings();
  return untilMs < lastMs ? readingsBetween(readings, -Infinity, untilMs) : readings;
}

/** The feed's kept readings as a dataset, with its stations and its zone. */
export async function readFeed(context: Context, feed: string, span: FeedSpan = {}): Promise<ReadingsData> {
  const feedTimezone = (await systemsIn(context.broker).get(feed))?.timezone ?? undefined;
  return toReadingsData(
    await feedReadings(context, feed, span),
    await stationsOf(context, feed),
    storeInMemory,
    {
      hasZonedTimes: true,
      feedTimezone,
    },
  );
}
