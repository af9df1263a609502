// Which feeds there are, and what each last did. A feed needs no record: its stored events are enough.
import { isId, type ReadingBatch, type ReportBatch } from '@portent/domain';
import type { Broker } from '../nats/broker.ts';
import { STREAMS } from '../nats/streams.ts';
import { type EventKind, eventSubject } from '../nats/subjects.ts';
import { readVersioned } from '../nats/versioned.ts';
import type { Context } from '../service/service.ts';
import { type PollRecord, type PollSource, pollsIn, systemsIn } from './records.ts';

export interface LastBatch {
  /** When it was stored, by the clock of NATS. */
  storedMs: number;
  /** The time of its newest event, by the feed's clock. Null if it cannot be read. */
  eventMs: number | null;
  stations: string[];
}

export interface FeedActivity {
  id: string;
  kind: EventKind;
  /** Undefined for a pushed feed. */
  poll: PollRecord | undefined;
  last: LastBatch | undefined;
}

export const EVENT_KINDS: EventKind[] = ['readings', 'reports', 'rows'];

export function streamOf(kind: EventKind): string {
  return kind === 'reports' ? STREAMS.reports : STREAMS.events;
}

const SOURCE_OF_KIND: Partial<Record<EventKind, PollSource>> = { readings: 'gbfs', reports: 'open311' };

async function pollOf(broker: Broker, kind: EventKind, id: string): Promise<PollRecord | undefined> {
  const source = SOURCE_OF_KIND[kind];
  return source && pollsIn(broker, source).get(id);
}

/** The kinds of event that each feed has or is polled for. A feed that has only described itself has none. */
async function kindsByFeed(broker: Broker): Promise<Map<string, EventKind[]>> {
  const idsOf = async (kind: EventKind): Promise<string[]> => {
    const source = SOURCE_OF_KIND[kind];
    const subjects = await broker.subjects(streamOf(kind), eventSubject(kind, '*'));
    const polled = source ? await pollsIn(broker, source).ids() : [];
    return [...subjects.map((subject) => subject.slice(eventSubject(kind, '').length)), ...polled];
  };
  const [described, ...byKind] = await Promise.all([systemsIn(broker).ids(), ...EVENT_KINDS.map(idsOf)]);
  const ids = [...new Set([...described, ...byKind.flat()])].filter(isId).sort();
  return new Map(ids.map((id) => [id, EVENT_KINDS.filter((_, index) => byKind[index].includes(id))]));
}

/** Every feed that has events, is or was polled, or has described itself. Sorted. */
export async function feedIds(broker: Broker): Promise<string[]> {
  return [...(await kindsByFeed(broker)).keys()];
}

/** Whether the feed is stopped, and has not been taken back in time. */
export function hasEnded(poll: PollRecord | undefined, nowMs: number): boolean {
  return poll?.status === 'stopped' && nowMs >= (poll.endMs ?? 0);
}

/** Those of `feeds` that are gone or stopped. It reads no events, and so can be asked every second. */
export async function endedFeeds(broker: Broker, feeds: Iterable<string>): Promise<Set<string>> {
  const existing = await kindsByFeed(broker);
  const ended = new Set<string>();
  for (const feed of new Set(feeds)) {
    const polls = await Promise.all(existing.get(feed)?.map((kind) => pollOf(broker, kind, feed)) ?? []);
    const isStopped = polls.length > 0 && polls.every((poll) => hasEnded(poll, Date.now()));
    if (isStopped || !existing.has(feed)) ended.add(feed);
  }
  return ended;
}

function contentOf(bytes: Uint8Array): Omit<LastBatch, 'storedMs'> {
  try {
    const { stations, timesMs, reports, completeMs } =
      readVersioned<Partial<ReadingBatch & ReportBatch>>(bytes);
    const times = timesMs ?? reports?.map(({ time }) => Date.parse(time!)) ?? [];
    const eventMs = times.length > 0 ? Math.max(...times) : completeMs;
    return {
      eventMs: new Date(eventMs ?? NaN).getTime() || null,
      stations: Array.isArray(stations) ? stations : [],
    };
  } catch {
    // Those who work on the batch log what is wrong with it. Here that would be repeated at every look.
    return { eventMs: null, stations: [] };
  }
}

export async function lastBatch(broker: Broker, kind: EventKind, id: string): Promise<LastBatch | undefined> {
  const message = await broker.last(streamOf(kind), eventSubject(kind, id));
  if (!message) return undefined;
  const storedMs = message.time.getTime();
  // Rows have no time of their own.
  return kind === 'rows'
    ? { storedMs, eventMs: storedMs, stations: [] }
    : { storedMs, ...contentOf(message.data) };
}

async function activityOfKind(broker: Broker, kind: EventKind, id: string): Promise<FeedActivity> {
  const [poll, last] = await Promise.all([pollOf(broker, kind, id), lastBatch(broker, kind, id)]);
  return { id, kind, poll, last };
}

/** A feed with several kinds of event is described by the first of `EVENT_KINDS` among them that has not stopped. */
export async function activityOf(broker: Broker, id: string): Promise<FeedActivity> {
  const all = await Promise.all(EVENT_KINDS.map((kind) => activityOfKind(broker, kind, id)));
  const present = all.filter(({ poll, last }) => poll ?? last);
  return present.find(({ poll }) => poll?.status !== 'stopped') ?? present[0] ?? all[0];
}

/** One entry for each kind of event of each feed. */
export async function allActivity({ broker }: Pick<Context, 'broker'>): Promise<FeedActivity[]> {
  const feeds = [...(await kindsByFeed(broker))];
  return Promise.all(feeds.flatMap(([id, kinds]) => kinds.map((kind) => activityOfKind(broker, kind, id))));
}

/** A batch is a success too, since it may come from a replica other than the one that wrote the record. */
export function lastSuccessMsOf({ poll, last }: FeedActivity): number | null {
  return Math.max(poll?.successMs ?? 0, last?.storedMs ?? 0) || null;
}

export function lagSecondsOf({ last }: FeedActivity, nowMs: number): number | null {
  return last?.eventMs ? Math.max(0, Math.round((nowMs - last.eventMs) / 1000)) : null;
}
