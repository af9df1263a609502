import { type Duration, formatInstant, missingResource, PortentError } from '@portent/domain';
import {
  apiCode,
  type Broker,
  DeliverPolicy,
  ensureConsumer,
  nanos,
  type Records,
  STREAMS,
  withRetry,
} from '@portent/runtime/service';
import type { Subscriber } from '../alerts/audience.ts';
import type { AlertFilter } from '../alerts/filter.ts';
import { scopeOfRole } from '../alerts/roles.ts';
import type { StoredWebhook } from '../delivery/keyring.ts';

export type Channel = 'email' | 'webhook';

/** What a subscriber chooses, apart from a webhook. */
export interface SubscriptionSpec {
  filter: AlertFilter;
  role: string;
  rolePlace: string;
  email: string;
  updates: boolean;
  gather: Duration | null;
}

export interface Subscription extends SubscriptionSpec, Pick<Subscriber, 'version' | 'firstVersion'> {
  name: string;
  webhook: StoredWebhook | null;
  /** When its webhook answered 410 Gone. Null while the webhook is enabled. */
  webhookDisableTime: string | null;
  inbox: { stream: string; consumer: string; subject: string };
  createTime: string;
  /** False if its role was stored when all roles were only labels, and has not been changed since. */
  roleGivesScope: boolean;
  /** The version that added each later channel. It gets no notices of the alerts that were told before. */
  channelVersions: Partial<Record<Channel, number>>;
}

/** Where notices go: one channel of one subscription. */
export interface Destination {
  subscription: Subscription;
  channel: Channel;
}

/** The inbox messages that a webhook's latest batch holds, by their sequences. A retry sends the same ones. */
export interface Batch {
  first: number;
  last: number;
}

const CONSUMER_NOT_FOUND = 10014;
const MAX_SUBSCRIPTIONS = 1000;

/** The most notices that one mail or one batch holds. */
export const DIGEST_SIZE = 200;

/** The channels that a subscription is delivered on. */
export function channelsOf(subscription: Pick<Subscription, Channel>): Channel[] {
  return (['email', 'webhook'] as const).filter((channel) => subscription[channel]);
}

/** Whether notices wait, since the webhook is disabled. */
export function isPaused({ subscription, channel }: Destination): boolean {
  return channel === 'webhook' && subscription.webhookDisableTime !== null;
}

/** Each channel has a consumer of the inbox. */
export function consumerName(id: string, channel: Channel): string {
  return `${id}=${channel}`;
}

export function parseConsumerName(name: string): { id: string; channel: Channel } {
  const [id, channel] = name.split('=');
  return { id, channel: channel as Channel };
}

export function inboxSubject(id: string): string {
  return `portent.inboxes.${id}`;
}

/** By the subscription's id. */
export function batchesIn(broker: Broker): Records<Batch> {
  return broker.records('batches');
}

export function roleScopeOf(subscription: Subscription): string | null {
  return subscription.roleGivesScope ? scopeOfRole(subscription) : null;
}

export function subscriberOf(subscription: Subscription): Subscriber {
  const { inbox, filter, updates, version, firstVersion } = subscription;
  return { id: inbox.consumer, filter, roleScope: roleScopeOf(subscription), updates, version, firstVersion };
}

/** A subscription with the fields that those of the first release lack. */
function complete(stored: Subscription): Subscription {
  const { updates = false, gather = null, version = 0, firstVersion = 0, channelVersions = {} } = stored;
  const { rolePlace = '', roleGivesScope = false, webhookDisableTime = null } = stored;
  const filter = { ...stored.filter, alertIds: stored.filter.alertIds ?? [] };
  return {
    ...stored,
    filter,
    rolePlace,
    roleGivesScope,
    webhookDisableTime,
    updates,
    gather,
    version,
    firstVersion,
    channelVersions,
  };
}

/** Each subscription has a subject of its own, and a durable consumer that remembers what was read. */
export class Subscriptions {
  readonly #records: Records<Subscription>;

  constructor(readonly broker: Broker) {
    this.#records = broker.records('subscriptions');
  }

  ids(): Promise<string[]> {
    return this.#records.ids();
  }

  async all(): Promise<Subscription[]> {
    return (await this.#records.all()).map(complete);
  }

  async find(id: string): Promise<Subscription | undefined> {
    const stored = await this.#records.get(id);
    return stored && complete(stored);
  }

  async get(id: string): Promise<Subscription> {
    return complete(await this.#records.require(id, `subscriptions/${id}`));
  }

  /** Gives the subscription that is stored, which is an earlier one if the id was taken. */
  async create(
    id: string,
    spec: SubscriptionSpec,
    webhook: StoredWebhook | null,
    leaseMs: number,
  ): Promise<Subscription> {
    if ((await this.ids()).length >= MAX_SUBSCRIPTIONS)
      throw new PortentError('limit', 'There are 1,000 subscriptions, which is the limit. Delete some.');
    const inbox = { stream: STREAMS.inboxes, consumer: id, subject: inboxSubject(id) };
    await ensureConsumer(this.broker, inbox.stream, { durable_name: id, filter_subject: inbox.subject });
    const version = Date.now();
    const { value } = await this.#records.create(id, {
      name: `subscriptions/${id}`,
      ...spec,
      webhook,
      webhookDisableTime: null,
      roleGivesScope: true,
      inbox,
      createTime: formatInstant(version),
      version,
      firstVersion: version,
      channelVersions: {},
    });
    const stored = complete(value);
    for (const channel of channelsOf(stored).filter((each) => !stored.channelVersions[each]))
      await this.#addConsumer(id, channel, DeliverPolicy.All, leaseMs);
    return stored;
  }

  /** Applies `change` to the latest record, so that what another call has just stored stays. Undefined if it is gone. */
  async change(
    id: string,
    change: (latest: Subscription) => Subscription,
  ): Promise<Subscription | undefined> {
    const after = await this.#records.replace(id, (stored) => {
      const latest = complete(stored);
      const changed = change(latest);
      return changed === latest ? stored : changed;
    });
    return after && complete(after);
  }

  /**
   * The inbox and the channels that stay keep their unread notices. A new channel begins with the next notice. A
   * `webhook` that is undefined is left alone, and one that is set is enabled.
   */
  async update(
    before: Subscription,
    spec: SubscriptionSpec,
    webhook: StoredWebhook | null | undefined,
    leaseMs: number,
  ): Promise<Subscription> {
    const id = before.inbox.consumer;
    const version = Math.max(Date.now(), before.version + 1);
    const edit = {
      ...spec,
      ...(webhook !== undefined && { webhook, webhookDisableTime: null }),
      version,
      channelVersions: { ...before.channelVersions },
      roleGivesScope:
        before.roleGivesScope || spec.role !== before.role || spec.rolePlace !== before.rolePlace,
    };
    for (const channel of channelsOf({ ...before, ...edit }).filter((each) => !before[each])) {
      // An edit that was cut short may have left one.
      await this.#deleteConsumer(consumerName(id, channel));
      await this.#addConsumer(id, channel, DeliverPolicy.New, leaseMs);
      edit.channelVersions[channel] = version;
    }
    const after = await this.change(id, (latest) => ({ ...latest, ...edit }));
    if (!after) throw missingResource(before.name);
    for (const channel of channelsOf(before).filter((each) => !after[each]))
      await this.#deleteConsumer(consumerName(id, channel));
    return after;
  }

  async delete(id: string): Promise<void> {
    const { inbox } = await this.get(id);
    await this.#records.delete(id);
    for (const consumer of [id, consumerName(id, 'email'), consumerName(id, 'webhook')])
      await this.#deleteConsumer(consumer);
    await batchesIn(this.broker).delete(id);
    await this.broker.purge(inbox.stream, inbox.subject);
  }

  #addConsumer(id: string, channel: Channel, policy: DeliverPolicy, leaseMs: number): Promise<void> {
    return ensureConsumer(this.broker, STREAMS.inboxes, {
      durable_name: consumerName(id, channel),
      filter_subject: inboxSubject(id),
      deliver_policy: policy,
      ack_wait: nanos(leaseMs),
      max_ack_pending: channel === 'email' ? DIGEST_SIZE : 1,
    });
  }

  async #deleteConsumer(name: string): Promise<void> {
    await withRetry(() =>
      this.broker.jsm.consumers.delete(STREAMS.inboxes, name).catch((error: unknown) => {
        if (apiCode(error) !== CONSUMER_NOT_FOUND) throw error;
      }),
    );
  }
}
