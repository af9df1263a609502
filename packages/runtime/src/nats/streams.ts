// All that Portent keeps in JetStream.
import {
  AckPolicy,
  type ConsumerConfig,
  DiscardPolicy,
  RetentionPolicy,
  type StreamConfig,
} from '@nats-io/jetstream';
import { Kvm } from '@nats-io/kv';
import { Objm } from '@nats-io/obj';
import { nanos } from '@nats-io/transport-node';
import { MINUTE_MS } from '@portent/domain';
import type { Settings } from '../host/settings.ts';
import { type Broker, BUCKETS } from './broker.ts';
import { apiCode, withRetry } from './retry.ts';

export const STREAMS = {
  events: 'PORTENT_EVENTS',
  reports: 'PORTENT_REPORTS',
  findings: 'PORTENT_FINDINGS',
  latest: 'PORTENT_LATEST',
  labels: 'PORTENT_LABELS',
  alerts: 'PORTENT_ALERTS',
  inboxes: 'PORTENT_INBOXES',
  operations: 'PORTENT_OPERATIONS',
  shards: 'PORTENT_SHARDS',
  parts: 'PORTENT_PARTS',
};

const NAME_IN_USE = 10058;
const CONSUMER_EXISTS = 10148;
const DUPLICATE_WINDOW_MS = 10 * MINUTE_MS;
const MAX_QUEUED_SHARDS = 100_000;
/** Enough for two whole outlooks of the largest systems, so that one can be read while the next is written. */
const KEPT_LATEST_PARTS = 16;

function streamConfigs({
  keepEvents,
  keepReports,
  keepAlerts,
  keepResults,
  maxQueued,
  replicas,
}: Settings): (Partial<StreamConfig> & { name: string })[] {
  const queue = { retention: RetentionPolicy.Workqueue, discard: DiscardPolicy.New };
  return [
    { name: STREAMS.events, subjects: ['portent.events.>'], keep: keepEvents },
    { name: STREAMS.reports, subjects: ['portent.reports.>'], keep: keepReports },
    { name: STREAMS.findings, subjects: ['portent.forecasts.>', 'portent.findings.>'], keep: keepResults },
    {
      name: STREAMS.latest,
      subjects: ['portent.latest.>'],
      keep: keepResults,
      max_msgs_per_subject: KEPT_LATEST_PARTS,
    },
    { name: STREAMS.labels, subjects: ['portent.labels.>'], keep: keepResults },
    { name: STREAMS.alerts, subjects: ['portent.alerts.>'], keep: keepAlerts },
    { name: STREAMS.inboxes, subjects: ['portent.inboxes.>'], keep: keepAlerts },
    {
      name: STREAMS.operations,
      subjects: ['portent.operations.>'],
      keep: keepResults,
      ...queue,
      max_msgs: maxQueued,
    },
    {
      name: STREAMS.shards,
      subjects: ['portent.shards.>'],
      keep: keepResults,
      ...queue,
      max_msgs: MAX_QUEUED_SHARDS,
    },
    { name: STREAMS.parts, subjects: ['portent.parts.>'], keep: keepResults },
  ].map(({ keep, ...config }) => ({
    ...config,
    num_replicas: replicas,
    max_age: nanos(keep.ms),
    duplicate_window: nanos(Math.min(keep.ms, DUPLICATE_WINDOW_MS)),
  }));
}

/** Creates what is missing, and brings retention into line with the settings. Any number of processes may at once. */
export async function provision({ js, jsm }: Broker, settings: Settings): Promise<void> {
  const { replicas, keepResults } = settings;
  for (const config of streamConfigs(settings)) {
    await withRetry(() =>
      jsm.streams.add(config).catch((error: unknown) => {
        if (apiCode(error) !== NAME_IN_USE) throw error;
        return jsm.streams.update(config.name, config);
      }),
    );
  }
  // A direct read may come from a replica that lags.
  const exact = { replicas, allow_direct: false };
  await withRetry(() => new Kvm(js).create(BUCKETS.catalogue, exact));
  await withRetry(() => new Kvm(js).create(BUCKETS.progress, { ...exact, ttl: keepResults.ms }));
  await withRetry(() => new Objm(js).create(BUCKETS.objects, { replicas }));
  await withRetry(() => new Objm(js).create(BUCKETS.scratch, { replicas, ttl: nanos(keepResults.ms) }));
  for (const name of [`KV_${BUCKETS.progress}`, `OBJ_${BUCKETS.scratch}`]) {
    const { config } = await withRetry(() => jsm.streams.info(name));
    if (config.max_age === nanos(keepResults.ms)) continue;
    await withRetry(() =>
      jsm.streams.update(name, {
        max_age: nanos(keepResults.ms),
        duplicate_window: nanos(Math.min(keepResults.ms, 2 * MINUTE_MS)),
      }),
    );
  }
}

export async function ensureConsumer(
  { jsm }: Broker,
  stream: string,
  config: Partial<ConsumerConfig>,
): Promise<void> {
  await withRetry(() =>
    jsm.consumers.add(stream, { ack_policy: AckPolicy.Explicit, ...config }).catch((error: unknown) => {
      if (apiCode(error) !== CONSUMER_EXISTS) throw error;
      return jsm.consumers.update(stream, config.durable_name!, config);
    }),
  );
}
