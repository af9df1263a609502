// Which feeds there are, and what each last did. A feed needs no record: its stored events are enough.
import { isId, type ReadingBatch, type ReportBatch } from '@portent/domain';
import type { Broker } from '../nats/broker.ts';
import { STREAMS } from '../nats/streams.ts';
import { type EventKind, eventSubject } from '../nats/subjects.ts';
import { readVersioned } from '../nats/versioned.ts';
import type { Context } from '../service/service.ts';
import { type PollRecord, pollsIn, systemsIn } from './records.ts';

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

/** Every feed that has events, is or was polled, or has described itself. Sorted. */
export async function feedIds(broker: Broker): Promise<string[]> {
  const lists = await Promise.all([
    ...EVENT_KINDS.map((kind) => broker.subjects(streamOf(kind), eventSubject(kind, '*'))),
    pollsIn(broker).ids(),
    systemsIn(broker).ids(),
  ]);
  const ids = lists.flat().map((name) => name.slice(name.lastIndexOf('.') + 1));
  return [...new Set(ids)].filter(isId).sort();
}

/** Those of `feeds` that are gone or stopped. It reads no events, and so can be asked every second. */
export async function endedFeeds(broker: Broker, feeds: Iterable<string>): Promise<Set<string>> {
  const existing = new Set(await feedIds(broker));
  const ended = new Set<string>();
  for (const feed of new Set(feeds)) {
    if (!existing.has(feed) || (await pollsIn(broker).get(feed))?.status === 'stopped') ended.add(feed);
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

/** A pushed feed that has had several kinds of event counts as the first of `EVENT_KINDS` among them. */
export async function activityOf(broker: Broker, id: string): Promise<FeedActivity> {
  const poll = await pollsIn(broker).get(id);
  const kinds: EventKind[] = poll ? [poll.source === 'gbfs' ? 'readings' : 'reports'] : EVENT_KINDS;
  for (const kind of kinds) {
    const last = await lastBatch(broker, kind, id);
    if (last) return { id, kind, poll, last };
  }
  return { id, kind: kinds[0], poll, last: undefined };
}

export async function allActivity({ broker }: Pick<Context, 'broker'>): Promise<FeedActivity[]> {
  return Promise.all((await feedIds(broker)).map((id) => activityOf(broker, id)));
}

/** A batch is a success too, since it may come from a replica other than the one that wrote the record. */
export function lastSuccessMsOf({ poll, last }: FeedActivity): number | null {
  return Math.max(poll?.successMs ?? 0, last?.storedMs ?? 0) || null;
}

export function lagSecondsOf({ last }: FeedActivity, nowMs: number): number | null {
  return last?.eventMs ? Math.max(0, Math.round((nowMs - last.eventMs) / 1000)) : null;
}
