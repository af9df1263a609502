import {
  checkId,
  fieldError,
  grouped,
  MAX_BATCH_EVENTS,
  MINUTE_MS,
  toReadingBatch,
  whyUntimely,
} from '@portent/domain';
import {
  type Context,
  digest,
  type EventKind,
  eventSubject,
  type RequestOf,
  type ResponseOf,
  versioned,
} from '@portent/runtime/service';

/** An event from further ahead would close ticks that are still to come. */
export const CLOCK_SKEW_MS = 5 * MINUTE_MS;

/** Stores a batch under the digest of its content, and tells whether it had just been stored already. */
export async function storeBatch(
  { broker }: Context,
  kind: EventKind,
  feed: string,
  batch: object,
): Promise<boolean> {
  const bytes = versioned(batch);
  return (await broker.publish(eventSubject(kind, feed), bytes, digest(feed, bytes))).duplicate;
}

export async function publishEvents(
  context: Context,
  { feed, readings, completeTime }: RequestOf<'IngestService', 'PublishEvents'>,
): Promise<ResponseOf<'IngestService', 'PublishEvents'>> {
  checkId(feed, 'feed');
  if (readings.length > MAX_BATCH_EVENTS)
    throw fieldError(
      'readings',
      `may hold at most ${grouped(MAX_BATCH_EVENTS)}; found ${grouped(readings.length)}.`,
    );
  const latestMs = Date.now() + CLOCK_SKEW_MS;
  const completeMs = completeTime === null ? undefined : Date.parse(completeTime);
  if (completeMs !== undefined && whyUntimely(completeMs, latestMs))
    throw fieldError('completeTime', 'must lie between 1970 and now.');
  const { batch, rejections } = toReadingBatch(readings, latestMs);
  const accepted = batch.stations.length;
  const duplicate =
    (accepted > 0 || completeMs !== undefined) &&
    (await storeBatch(context, 'readings', feed, { ...batch, completeMs }));
  context.count('events', duplicate ? 'duplicate' : 'accepted', accepted);
  context.count('events', 'rejected', rejections.length);
  return { accepted, rejections, duplicate };
}
