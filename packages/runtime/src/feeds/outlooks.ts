// Reads a feed's forecasts back. Those of one instant may take several messages.
import type { LiveOutlook, Outlook } from '@portent/domain';
import { STREAMS } from '../nats/streams.ts';
import { forecastSubject, latestSubject } from '../nats/subjects.ts';
import { readVersioned } from '../nats/versioned.ts';
import { readOrSkip } from '../service/routines.ts';
import type { Context } from '../service/service.ts';

/** All of a feed's forecasts at one instant. */
export interface FeedOutlook extends Outlook {
  feed: string;
  model: string;
  at: string;
  timezone: string | null;
}

/** The parts of one instant lie among other feeds' messages. This many sequences are allowed for each. */
const SEQUENCES_PER_PART = 100;

/** A sequence from which the stream holds the last whole outlook of a subject, if `last` is its last message. */
export function startOfOutlook(lastSequence: number, { part, parts }: LiveOutlook): number {
  const partsBefore = part + 1 === parts ? part : part + parts;
  return Math.max(1, lastSequence - partsBefore * SEQUENCES_PER_PART);
}

function joined(parts: LiveOutlook[]): FeedOutlook {
  const [{ feed, model, at, timezone = null }] = parts;
  return {
    feed,
    model,
    at,
    timezone,
    forecasts: parts.flatMap(({ forecasts }) => forecasts),
    unknownStations: parts.flatMap(({ unknownStations }) => unknownStations),
  };
}

async function lastWhole(
  context: Context,
  stream: string,
  subject: string,
): Promise<FeedOutlook | undefined> {
  const { broker } = context;
  const read = (message: { subject: string; seq: number; data: Uint8Array }): LiveOutlook | undefined =>
    readOrSkip(context, message, () => readVersioned<LiveOutlook>(message.data));
  const last = await broker.last(stream, subject);
  const newest = last && read(last);
  if (!newest?.parts) return undefined;
  if (newest.parts === 1) return joined([newest]);
  const byInstant = new Map<string, LiveOutlook[]>();
  let whole: LiveOutlook[] | undefined;
  let message = await broker.next(stream, subject, startOfOutlook(last!.seq, newest));
  while (message && message.seq <= last!.seq) {
    const outlook = read(message);
    if (outlook?.parts) {
      const parts = [...(byInstant.get(outlook.at) ?? []).slice(0, outlook.part), outlook];
      byInstant.set(outlook.at, parts);
      if (parts.length === outlook.parts) whole = parts;
    }
    message = await broker.next(stream, subject, message.seq + 1);
  }
  return whole && joined(whole);
}

/** The feed's newest forecasts: those of its last tick, or those from readings that have come since. */
export async function latestOutlook(context: Context, feed: string): Promise<FeedOutlook | undefined> {
  const [atTick, sinceTick] = await Promise.all([
    lastWhole(context, STREAMS.findings, forecastSubject(feed)),
    lastWhole(context, STREAMS.latest, latestSubject(feed)),
  ]);
  if (!atTick || !sinceTick) return atTick ?? sinceTick;
  return Date.parse(sinceTick.at) >= Date.parse(atTick.at) ? sinceTick : atTick;
}
