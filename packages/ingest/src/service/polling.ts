// The loop that every poller runs, and the record of its health.
import { MINUTE_MS, PortentError, toFailure } from '@portent/domain';
import {
  isBeingPolled,
  pause,
  POLL_SOURCES,
  type PollRecord,
  pollsIn,
  type PollSource,
} from '@portent/runtime/service';
import { type FeedAccess, PollError } from './download.ts';
import { addressesIn } from './feed-addresses.ts';
import type { IngestContext } from './options.ts';

const LONGEST_BACK_OFF_MS = 5 * MINUTE_MS;
const LONGEST_WAIT_MS = 60 * MINUTE_MS;
const HEARTBEATS_PER_LEASE = 3;
const PROCESS_START_MS = Math.round(Date.now() - 1000 * process.uptime());

/** What a poll that worked has found. `waitMs` is how long its answer holds. */
export type PollOutcome = { waitMs: number } & Partial<
  Pick<PollRecord, 'repeat' | 'frozenSinceMs' | 'stations' | 'memory'>
>;

export type Poll = () => Promise<PollOutcome>;

/** The record with which this process begins to poll. What earlier pollers knew of the feed still holds. */
function takenOver(earlier: PollRecord | undefined, source: PollSource): PollRecord {
  const nowMs = Date.now();
  const own = { source, pollerStartMs: PROCESS_START_MS, heartbeatMs: nowMs, status: 'starting' } as const;
  const fresh = { sinceMs: nowMs, failure: null, repeat: null, endMs: undefined };
  if (!earlier) return { ...own, ...fresh, successMs: null, frozenSinceMs: null };
  return { ...earlier, ...own, ...(earlier.status === 'stopped' && fresh) };
}

function reasonOf(error: unknown): string {
  if (error instanceof PollError) return error.message;
  // An address may hold an API key.
  const message = toFailure(error).message.replace(/https?:\/\/\S+/g, 'the address');
  return error instanceof PortentError ? message : `The poll failed: ${message}.`;
}

/**
 * Polls until the signal fires, and keeps the feed's `PollRecord`. `start` makes the poll from the memory that the
 * last one left. Each failure in a row doubles the wait.
 */
export async function keepPolling(
  context: IngestContext,
  { feed, source }: FeedAccess,
  start: (memory: unknown) => Poll,
): Promise<void> {
  const { signal, log } = context;
  const records = pollsIn(context.broker, source);
  let record = takenOver(await records.get(feed), source);
  let saved = Promise.resolve();
  // Writes go one after another, so that a heartbeat cannot overtake a later change.
  const save = (change: Partial<PollRecord> = {}): Promise<void> => {
    record = { ...record, ...change };
    saved = saved
      .then(() => records.put(feed, { ...record, heartbeatMs: Date.now() }))
      .catch((error: unknown) =>
        log.warn({ feed, reason: reasonOf(error) }, "a feed's health was not stored"),
      );
    return saved;
  };
  const beat = async (): Promise<void> => {
    do await save();
    while (await pause(context.settings.lease.ms / HEARTBEATS_PER_LEASE, signal));
  };
  const poll = start(record.memory);
  const beating = beat();
  const floorMs = context.options.pollFloor.ms;
  let failures = 0;
  let waitMs = 0;
  while (await pause(Math.min(waitMs, LONGEST_WAIT_MS), signal)) {
    try {
      const { waitMs: holdsMs, ...found } = await poll();
      waitMs = Math.max(floorMs, holdsMs);
      if (failures > 0) log.info({ feed }, 'polls work again');
      failures = 0;
      context.count('polls', 'ok');
      await save({ ...found, status: 'polling', successMs: Date.now(), failure: null });
    } catch (error) {
      if (signal.aborted) break;
      failures++;
      const backOffMs = Math.min(LONGEST_BACK_OFF_MS, floorMs * 2 ** failures) * (0.75 + Math.random() / 4);
      waitMs = Math.max(floorMs, backOffMs, error instanceof PollError ? error.retryAfterMs : 0);
      const reason = reasonOf(error);
      log.warn({ feed, reason, waitMs: Math.round(waitMs) }, 'a poll failed');
      context.count('polls', 'failed');
      const { sinceMs = Date.now(), count = 0 } = record.failure ?? {};
      await save({ status: 'polling', failure: { reason, sinceMs, count: count + 1 } });
    }
  }
  await beating;
  await save({ status: 'released' });
}

/**
 * Whether this process, which does not poll the feed, has taken the place of the one that did: that one is older, and
 * has shut down or was gone before this one began. A poller that dies beside this one is an outage, and must alert.
 */
export function wasDropped(record: PollRecord, startMs: number, nowMs: number, leaseMs: number): boolean {
  if (record.status === 'stopped' || isBeingPolled(record, nowMs, leaseMs)) return false;
  return record.pollerStartMs < startMs && (record.status === 'released' || record.heartbeatMs < startMs);
}

async function stopDropped(
  { broker, options, settings, log }: IngestContext,
  source: PollSource,
): Promise<void> {
  const records = pollsIn(broker, source);
  const ownFeeds = addressesIn(options[source]).map(({ feed }) => feed);
  const leaseMs = settings.lease.ms;
  for (const feed of (await records.ids()).filter((id) => !ownFeeds.includes(id))) {
    const record = await records.get(feed);
    if (!record || !wasDropped(record, PROCESS_START_MS, Date.now(), leaseMs)) continue;
    await records.put(feed, { ...record, status: 'stopped', endMs: Date.now() + leaseMs });
    log.info({ feed }, 'a feed is no longer polled');
  }
}

/** Marks the feeds that were dropped as stopped. A process that is told to poll one takes it back. */
export async function stopDroppedFeeds(context: IngestContext): Promise<void> {
  do for (const source of POLL_SOURCES) await stopDropped(context, source);
  while (await pause(context.settings.lease.ms / HEARTBEATS_PER_LEASE, context.signal));
}
