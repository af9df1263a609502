import {
  checkId,
  CLOCK_SKEW_MS,
  fieldError,
  grouped,
  type LiveReport,
  MAX_BATCH_EVENTS,
  toReadingBatch,
  timeProblem,
} from '@portent/domain';
import {
  type Context,
  deletionsIn,
  digest,
  type EventKind,
  eventSubject,
  pollsIn,
  type PollSource,
  type RequestOf,
  type ResponseOf,
  STREAMS,
  versioned,
} from '@portent/runtime/service';
import { storeDescription } from './pushed-description.ts';

/** Stores a batch under the digest of its content, and tells whether it had just been stored already. */
export async function storeBatch(
  { broker }: Context,
  kind: EventKind,
  feed: string,
  batch: object,
): Promise<boolean> {
  const bytes = versioned(batch);
  const deletedMs = await deletionsIn(broker).get(feed);
  const id = deletedMs === undefined ? digest(feed, bytes) : digest(feed, bytes, deletedMs);
  return (await broker.publish(eventSubject(kind, feed), bytes, id)).duplicate;
}

const MAX_TEXT_LENGTH = 200;

/** Why a report cannot be stored, if it cannot. */
export function reportProblem(report: LiveReport, nowMs: number): string | undefined {
  const { id, category, subcategory, area, time, lat, lon } = report;
  if ([id, category, subcategory, area].some(({ length }) => length > MAX_TEXT_LENGTH))
    return `a text has more than ${MAX_TEXT_LENGTH} characters`;
  if (!(Math.abs(lat ?? 0) <= 90 && Math.abs(lon ?? 0) <= 180)) return 'the place is off the globe';
  return timeProblem(Date.parse(time ?? ''), nowMs + CLOCK_SKEW_MS);
}

/** A closing time that cannot be true is left out, and the report stays. */
export function withSoundClosing({ closeTime, open, ...report }: LiveReport, nowMs: number): LiveReport {
  if (!closeTime) return open ? { ...report, open } : report;
  const closedMs = Date.parse(closeTime);
  const isSound = closedMs >= Date.parse(report.time ?? '') && closedMs <= nowMs + CLOCK_SKEW_MS;
  return isSound ? { ...report, closeTime } : report;
}

export async function storeReports(
  context: Context,
  feed: string,
  sent: LiveReport[],
  completeMs: number | undefined,
): Promise<ResponseOf<'IngestService', 'PublishEvents'>> {
  const nowMs = Date.now();
  const reasons = sent.map((report) => reportProblem(report, nowMs));
  const reports = sent.filter((_, index) => !reasons[index]).map((report) => withSoundClosing(report, nowMs));
  const rejections = reasons.flatMap((reason, index) => (reason ? [{ index, reason }] : []));
  const duplicate =
    (reports.length > 0 || completeMs !== undefined) &&
    (await storeBatch(context, 'reports', feed, { reports, completeMs }));
  context.count('events', duplicate ? 'duplicate' : 'accepted', reports.length);
  context.count('events', 'rejected', rejections.length);
  return { accepted: reports.length, rejections, duplicate };
}

/** A feed that is no longer polled becomes a pushed feed once it is pushed to. */
async function forgetStoppedPolling({ broker }: Context, source: PollSource, feed: string): Promise<void> {
  const polls = pollsIn(broker, source);
  if ((await polls.get(feed))?.status === 'stopped') await polls.delete(feed);
}

export async function publishEvents(
  context: Context,
  request: RequestOf<'IngestService', 'PublishEvents'>,
): Promise<ResponseOf<'IngestService', 'PublishEvents'>> {
  const { feed, readings, reports, rows, completeTime } = request;
  checkId(feed, 'feed');
  if (readings.length > MAX_BATCH_EVENTS)
    throw fieldError(
      'readings',
      `may hold at most ${grouped(MAX_BATCH_EVENTS)}; found ${grouped(readings.length)}.`,
    );
  const latestMs = Date.now() + CLOCK_SKEW_MS;
  const completeMs = completeTime === null ? undefined : Date.parse(completeTime);
  if (completeMs !== undefined && timeProblem(completeMs, latestMs))
    throw fieldError('completeTime', 'must lie between 1970 and now.');
  if (reports.length > MAX_BATCH_EVENTS || (reports.length > 0 && readings.length > 0))
    throw fieldError(
      'reports',
      `may hold at most ${grouped(MAX_BATCH_EVENTS)}, and cannot go with readings.`,
    );
  if (rows.length > MAX_BATCH_EVENTS || (rows.length > 0 && readings.length + reports.length > 0))
    throw fieldError(
      'rows',
      `may hold at most ${grouped(MAX_BATCH_EVENTS)}, and cannot go with other events.`,
    );
  await storeDescription(context.broker, request);
  if (readings.length + reports.length > 0)
    await forgetStoppedPolling(context, readings.length > 0 ? 'gbfs' : 'open311', feed);
  if (rows.length > 0) {
    const duplicate = await storeBatch(context, 'rows', feed, { rows: rows.map(({ cells }) => cells) });
    context.count('events', duplicate ? 'duplicate' : 'accepted', rows.length);
    return { accepted: rows.length, rejections: [], duplicate };
  }
  // A batch that only tells the time is for whichever kind of event the feed has had.
  if (
    reports.length > 0 ||
    (readings.length === 0 && (await context.broker.last(STREAMS.reports, eventSubject('reports', feed))))
  )
    return storeReports(context, feed, reports, completeMs);
  const { batch, rejections } = toReadingBatch(readings, latestMs);
  const accepted = batch.stations.length;
  const duplicate =
    (accepted > 0 || completeMs !== undefined) &&
    (await storeBatch(context, 'readings', feed, { ...batch, completeMs }));
  context.count('events', duplicate ? 'duplicate' : 'accepted', accepted);
  context.count('events', 'rejected', rejections.length);
  return { accepted, rejections, duplicate };
}
