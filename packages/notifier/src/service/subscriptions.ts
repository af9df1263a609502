import {
  ALERT_KINDS,
  fieldError,
  formatInstant,
  missingResource,
  PortentError,
  SEVERITIES,
} from '@portent/domain';
import {
  apiCode,
  type Broker,
  ensureConsumer,
  nanos,
  withRetry,
  type Records,
  STREAMS,
} from '@portent/runtime/service';
import { type AlertFilter, SCOPE } from '../alerts/filter.ts';

export interface Subscription {
  name: string;
  filter: AlertFilter;
  role: string;
  email: string;
  webhook: { url: string; secret: string } | null;
  inbox: { stream: string; consumer: string; subject: string };
  createTime: string;
}

export interface Silence {
  name: string;
  filter: AlertFilter;
  comment: string;
  endTime: string;
}

const CONSUMER_NOT_FOUND = 10014;
const MAX_SUBSCRIPTIONS = 1000;

export function checkFilter(
  filter: (Omit<AlertFilter, 'kinds'> & { kinds: unknown[] }) | null | undefined,
  field: string,
): AlertFilter {
  const whole = filter ?? { kinds: [], leastSeverity: null, feed: null, places: [], topics: [], scope: null };
  if (whole.kinds.some((kind) => !ALERT_KINDS.includes(kind as never)))
    throw fieldError(`${field}.kinds`, `must be among ${ALERT_KINDS.join(', ')}.`);
  if (!SEVERITIES.includes(whole.leastSeverity ?? 'info'))
    throw fieldError(`${field}.leastSeverity`, `must be one of ${SEVERITIES.join(', ')}.`);
  if (whole.scope !== null && !SCOPE.test(whole.scope))
    throw fieldError(`${field}.scope`, 'must be city, district/NAME or area/NAME.');
  return whole as AlertFilter;
}

/** The most notices that one mail holds. */
export const DIGEST_SIZE = 200;

export type Channel = 'email' | 'webhook';

/** The channels that a subscription is delivered on. Each has a consumer of the inbox, named ID=CHANNEL. */
export function channelsOf(subscription: Pick<Subscription, 'email' | 'webhook'>): Channel[] {
  return (['email', 'webhook'] as const).filter((channel) => subscription[channel]);
}

export function silencesIn(broker: Broker): Records<Silence> {
  return broker.records('silences');
}

/** Each subscription has a subject of its own, and a durable consumer that remembers what was read. */
export class Subscriptions {
  readonly records: Records<Subscription>;

  constructor(readonly broker: Broker) {
    this.records = broker.records('subscriptions');
  }

  async get(id: string): Promise<Subscription> {
    const subscription = await this.records.get(id);
    if (!subscription) throw missingResource(`subscriptions/${id}`);
    return subscription;
  }

  async create(
    id: string,
    spec: Omit<Subscription, 'name' | 'inbox' | 'createTime'>,
    leaseMs: number,
  ): Promise<Subscription> {
    if ((await this.records.ids()).length >= MAX_SUBSCRIPTIONS)
      throw new PortentError('limit', 'There are 1,000 subscriptions, which is the limit. Delete some.');
    const inbox = { stream: STREAMS.inboxes, consumer: id, subject: `portent.inboxes.${id}` };
    await ensureConsumer(this.broker, inbox.stream, { durable_name: id, filter_subject: inbox.subject });
    const { value } = await this.records.create(id, {
      name: `subscriptions/${id}`,
      ...spec,
      inbox,
      createTime: formatInstant(Date.now()),
    });
    for (const channel of channelsOf(value)) {
      const config = {
        filter_subject: inbox.subject,
        ack_wait: nanos(leaseMs),
        max_ack_pending: channel === 'email' ? DIGEST_SIZE : 1,
      };
      await ensureConsumer(this.broker, inbox.stream, { durable_name: `${id}=${channel}`, ...config });
    }
    if (JSON.stringify({ ...value, ...spec }) === JSON.stringify(value)) return value;
    throw new PortentError(
      'exists',
      `${value.name} exists with other settings. Delete it, or choose another id.`,
      { field: 'subscriptionId' },
    );
  }

  async delete(id: string): Promise<void> {
    const { inbox, ...subscription } = await this.get(id);
    await this.records.delete(id);
    for (const consumer of [id, ...channelsOf(subscription).map((channel) => `${id}=${channel}`)])
      await withRetry(() =>
        this.broker.jsm.consumers.delete(inbox.stream, consumer).catch((error: unknown) => {
          if (apiCode(error) !== CONSUMER_NOT_FOUND) throw error;
        }),
      );
    await this.broker.purge(inbox.stream, inbox.subject);
  }
}
