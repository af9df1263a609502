// Describes feeds for their users, from what the services have stored.
import { formatInstant, isId, type LiveOutlook, MINUTE_MS, missingResource } from '@portent/domain';
import type { Broker } from '../nats/broker.ts';
import type { Records } from '../nats/records.ts';
import { STREAMS } from '../nats/streams.ts';
import { type EventKind, forecastSubject } from '../nats/subjects.ts';
import { readVersioned } from '../nats/versioned.ts';
import { readOrSkip } from '../service/routines.ts';
import type { Context } from '../service/service.ts';
import { activityOf, type FeedActivity, feedIds, lagSecondsOf, lastSuccessMsOf } from './activity.ts';
import { type FeedHealth, healthOf } from './health.ts';
import { forecastingIn, type PollSource, stationsIn, systemsIn } from './records.ts';

/** The message of this name in feeds.proto says what each field means. */
export interface Feed extends FeedHealth {
  name: string;
  id: string;
  title: string | null;
  source: PollSource | 'pushed';
  kind: EventKind;
  timezone: string | null;
  stations: number;
  lastReading: string | null;
  lastSuccess: string | null;
  lagSeconds: number | null;
  model: string | null;
  training: string | null;
}

/** Holds until a notifier has shared its own. */
const DEFAULT_SILENCE_MS = 30 * MINUTE_MS;
const SILENCE_LIMIT = 'no-data-after';

function limitsIn(broker: Broker): Records<number> {
  return broker.records('limits');
}

/** Has every process call a feed stale after the same silence that raises its alert. */
export function shareSilenceLimit(broker: Broker, silenceMs: number): Promise<void> {
  return limitsIn(broker).put(SILENCE_LIMIT, silenceMs);
}

async function forecastStations(context: Context, id: string): Promise<string[]> {
  const message = await context.broker.last(STREAMS.findings, forecastSubject(id));
  const outlook = message && readOrSkip(context, message, () => readVersioned<LiveOutlook>(message.data));
  return outlook?.stations ?? [];
}

/** A polled snapshot has every station. A pushed batch may have a few, so all else that names stations counts too. */
async function countStations(context: Context, { id, kind, poll, last }: FeedActivity): Promise<number> {
  if (kind !== 'readings') return 0;
  if (poll?.stations) return poll.stations;
  const [listed = [], forecast] = await Promise.all([
    stationsIn(context.broker).get(id),
    forecastStations(context, id),
  ]);
  return new Set([...listed.map((station) => station.id), ...forecast, ...(last?.stations ?? [])]).size;
}

/** Describes a feed that is known to exist. */
export async function describeFeed(context: Context, id: string): Promise<Feed> {
  const { broker, settings } = context;
  const [activity, system, forecasting, silenceMs = DEFAULT_SILENCE_MS] = await Promise.all([
    activityOf(broker, id),
    systemsIn(broker).get(id),
    forecastingIn(broker).get(id),
    limitsIn(broker).get(SILENCE_LIMIT),
  ]);
  const nowMs = Date.now();
  const successMs = lastSuccessMsOf(activity);
  return {
    name: `feeds/${id}`,
    id,
    title: system?.name ?? null,
    source: activity.poll?.source ?? 'pushed',
    kind: activity.kind,
    ...healthOf(activity, nowMs, { silenceMs, leaseMs: settings.lease.ms }),
    timezone: forecasting?.timezone ?? system?.timezone ?? null,
    stations: await countStations(context, activity),
    lastReading: activity.last?.eventMs ? formatInstant(activity.last.eventMs) : null,
    lastSuccess: successMs === null ? null : formatInstant(successMs),
    lagSeconds: lagSecondsOf(activity, nowMs),
    model: forecasting?.model ?? null,
    training: forecasting?.training ?? null,
  };
}

/** Throws unless there is such a feed. */
export async function requireFeed(broker: Broker, id: string): Promise<void> {
  if (!isId(id) || !(await feedIds(broker)).includes(id)) throw missingResource(`feeds/${id}`);
}

export async function getFeed(context: Context, id: string): Promise<Feed> {
  await requireFeed(context.broker, id);
  return describeFeed(context, id);
}

export async function listFeeds(context: Context): Promise<Feed[]> {
  return Promise.all((await feedIds(context.broker)).map((id) => describeFeed(context, id)));
}
