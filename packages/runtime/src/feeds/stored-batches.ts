// Reads a part of a feed's stored readings.
import type { StoredMsg } from '@nats-io/jetstream';
import { PortentError, type ReadingBatch } from '@portent/domain';
import type { Broker } from '../nats/broker.ts';
import { follow } from '../nats/follow.ts';
import { STREAMS } from '../nats/streams.ts';
import { eventSubject } from '../nats/subjects.ts';
import { readVersioned } from '../nats/versioned.ts';
import { readOrSkip } from '../service/routines.ts';
import type { Context } from '../service/service.ts';

const RECHECK_MS = 1000;

/** Undefined, with a line in the log, for a message that is no batch of readings. */
export function readBatch(
  context: Context,
  message: { subject: string; seq: number; data: Uint8Array },
): ReadingBatch | undefined {
  return readOrSkip(context, message, () => {
    const batch = readVersioned<ReadingBatch>(message.data);
    const { stations, timesMs, bikes, docks } = batch;
    const isWhole =
      stations.every((station) => typeof station === 'string') &&
      [timesMs, bikes, docks].every(
        (column) => column.length === stations.length && column.every(Number.isInteger),
      );
    if (!isWhole) throw new PortentError('input', 'A batch of readings is incomplete.');
    return batch;
  });
}

/** Finds by bisection the sequence from which a feed's batches are no longer too early. */
export async function firstSequence(
  broker: Broker,
  feed: string,
  isTooEarly: (message: StoredMsg) => boolean,
): Promise<number> {
  let low = 1;
  let high = (await broker.lastSequence(STREAMS.events)) + 1;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const message = await broker.next(STREAMS.events, eventSubject('readings', feed), middle);
    if (message && isTooEarly(message)) low = message.seq + 1;
    else high = middle;
  }
  return low;
}

/** The batches that the feed holds now, from the sequence `start` on. Throws if they are deleted meanwhile. */
export async function* storedBatches(
  context: Context,
  feed: string,
  start: number,
  signal: AbortSignal,
): AsyncGenerator<ReadingBatch> {
  const { broker } = context;
  const subject = eventSubject('readings', feed);
  const last = await broker.last(STREAMS.events, subject);
  if (!last || last.seq < start) return;
  const stop = new AbortController();
  const abort = (): void => stop.abort(signal.reason);
  const gone = new PortentError(
    'missing',
    `The readings of feeds/${feed} were deleted while they were read.`,
  );
  // Without this, the consumer would wait for ever for a last message that has been purged.
  const watchdog = setInterval(() => {
    broker.next(STREAMS.events, subject, last.seq).then(
      (message) => message?.seq === last.seq || stop.abort(gone),
      (error: unknown) => stop.abort(error),
    );
  }, RECHECK_MS);
  signal.addEventListener('abort', abort);
  try {
    signal.throwIfAborted();
    for await (const message of follow(broker, STREAMS.events, subject, start, stop.signal)) {
      if (message.seq > last.seq) throw gone;
      const batch = readBatch(context, message);
      if (batch) yield batch;
      if (message.seq === last.seq) return;
    }
    stop.signal.throwIfAborted();
  } finally {
    clearInterval(watchdog);
    signal.removeEventListener('abort', abort);
  }
}
