// Each e-mail address and webhook reads its subscription's inbox through a consumer of its own, so none waits for another.
import { formatInstant, idIn, MINUTE_MS } from '@portent/domain';
import {
  type Context,
  digest,
  forEachKey,
  type JsMsg,
  pause,
  readOrSkip,
  type Records,
  STREAMS,
  withRetry,
} from '@portent/runtime/service';
import { allowsEmail, allowsWebhook } from '../delivery/allow-list.ts';
import { urgentFirst } from '../delivery/digest-entries.ts';
import { type DeliveryError, mailDigest, postWebhook } from '../delivery/send.ts';
import { waitForBurst, webhookBatch } from './gathering.ts';
import { mailCharts } from './mail-charts.ts';
import { type Notice, readNotice, UPDATE_TYPE, versionWhenTold } from './notices.ts';
import type { NotifierContext, NotifierOptions } from './options.ts';
import { type Channel, channelsOf, DIGEST_SIZE, type Subscription, Subscriptions } from './subscriptions.ts';

export interface DeliveryFailure {
  subscription: string;
  channel: string;
  title: string;
  reason: string;
  attempts: number;
  gaveUp: boolean;
  time: string;
}

const POLL_MS = 1000;
const LONGEST_BACK_OFF_MS = 10 * MINUTE_MS;
/** A receiver may ask for a longer wait than the back-off, but only up to this. */
const LONGEST_RETRY_AFTER_MS = 60 * MINUTE_MS;

/** Where notices go: one channel of one subscription. */
interface Destination {
  subscription: Subscription;
  channel: Channel;
}

/** A notice, with the inbox message whose acknowledgement settles it. */
interface Delivery {
  message: JsMsg;
  notice: Notice;
}

/** What goes out in one attempt. */
interface Burst {
  messages: JsMsg[];
  /** Set for a webhook's batch, which its first message stands for. */
  isBatch: boolean;
}

/** What becomes of a notice after an attempt to send it. */
type Decision =
  | { type: 'delivered' }
  | { type: 'give-up'; reason: string }
  | { type: 'retry'; reason: string; delayMs: number };

export function failuresIn({ broker }: Context): Records<DeliveryFailure> {
  return broker.records('failures');
}

/** Reads the notices for a channel. It leaves out malformed ones, and those of alerts told before it was added. */
function deliveriesOf(
  context: Context,
  { subscription, channel }: Destination,
  { messages, isBatch }: Burst,
): Delivery[] {
  return messages.flatMap((message) => {
    if (versionWhenTold(message) < (subscription.channelVersions[channel] ?? 0)) return [];
    const notice = readOrSkip(context, message, () => readNotice(message.data));
    return notice ? [{ message: isBatch ? messages[0] : message, notice }] : [];
  });
}

/**
 * Posts or mails the notices, and gives the error if that fails. The allow-list is checked again, since it may have
 * changed after the subscription was made.
 */
async function send(
  context: NotifierContext,
  { subscription, channel }: Destination,
  notices: Notice[],
  isBatch: boolean,
): Promise<DeliveryError | undefined> {
  const { email, webhook, role, gather } = subscription;
  const { allow = [], smtp, mailFrom } = context.options;
  const ids = notices.map(({ id }) => id);
  if (channel === 'webhook' && allowsWebhook(allow, webhook!.url))
    return isBatch
      ? postWebhook(webhook!, `batch-${digest(ids)}`, notices)
      : postWebhook(webhook!, ids[0], notices[0]);
  if (channel === 'email' && allowsEmail(allow, email) && smtp) {
    const entries = notices.map(({ type, data }) => ({ ...data, isUpdate: type === UPDATE_TYPE }));
    const charts = await mailCharts(context, subscription, entries);
    const mail = { smtp, from: mailFrom, to: email, role, charts };
    return mailDigest(mail, gather ? urgentFirst(entries) : entries, digest(email, ids));
  }
  return { reason: 'the destination is not on the allow-list, or --smtp is not set', isFinal: false };
}

/** Retries with exponential back-off, until the error is final or the attempts are used up. */
function decide(
  { retryAfter, maxAttempts }: NotifierOptions,
  error: DeliveryError | undefined,
  attempts: number,
): Decision {
  if (!error) return { type: 'delivered' };
  const { reason, isFinal, retryAfterMs = 0 } = error;
  if (isFinal || attempts >= maxAttempts) return { type: 'give-up', reason };
  const backOffMs = Math.min(LONGEST_BACK_OFF_MS, retryAfter.ms * 2 ** (attempts - 1));
  const requestedMs = Math.min(LONGEST_RETRY_AFTER_MS, retryAfterMs);
  return { type: 'retry', reason, delayMs: Math.max(backOffMs, requestedMs) };
}

/** Stores a failure for ListDeliveryFailures, or deletes the stored one when a retry has succeeded. */
async function recordDecision(
  context: Context,
  { subscription, channel }: Destination,
  { message, notice }: Delivery,
  decision: Decision,
): Promise<void> {
  const key = digest(subscription.name, channel, notice.id);
  const attempts = message.info.deliveryCount;
  if (decision.type === 'delivered') {
    if (attempts > 1) await failuresIn(context).delete(key);
    return;
  }
  await failuresIn(context).put(key, {
    subscription: subscription.name,
    channel,
    title: notice.data.title,
    reason: decision.reason,
    attempts,
    gaveUp: decision.type === 'give-up',
    time: formatInstant(Date.now()),
  });
}

/**
 * Makes one attempt to deliver a burst: parse, send, decide, record. Gives the delay after which each message that is
 * to be retried should be handed out again.
 */
async function attemptDelivery(
  context: NotifierContext,
  destination: Destination,
  burst: Burst,
): Promise<Map<JsMsg, number>> {
  const retries = new Map<JsMsg, number>();
  const deliveries = deliveriesOf(context, destination, burst);
  if (deliveries.length === 0) return retries;
  const notices = deliveries.map(({ notice }) => notice);
  const error = await send(context, destination, notices, burst.isBatch);
  context.count('deliveries', error ? 'failed' : 'ok');
  for (const delivery of deliveries) {
    const decision = decide(context.options, error, delivery.message.info.deliveryCount);
    await recordDecision(context, destination, delivery, decision);
    if (decision.type === 'retry') retries.set(delivery.message, decision.delayMs);
  }
  return retries;
}

/** Delivers what the consumer named ID=CHANNEL hands out, until the signal fires. */
async function deliverTo(context: NotifierContext, name: string): Promise<void> {
  const { broker, signal, settings, options } = context;
  const [id, channel] = name.split('=') as [string, Channel];
  const subscriptions = new Subscriptions(broker);
  const consumer = await withRetry(() => broker.js.consumers.get(STREAMS.inboxes, name));
  /** Adds the messages that it takes from the consumer to `held`. */
  const gatherBurst = async (held: JsMsg[]): Promise<Burst> => {
    const subscription = await subscriptions.get(id);
    if (channel === 'webhook') return webhookBatch(context, subscription, held[0]);
    // Alerts come in bursts, which a short wait gathers into one mail.
    await (subscription.gather ? waitForBurst(context, id, held[0]) : pause(options.digestWait.ms, signal));
    for await (const message of await consumer.fetch({ max_messages: DIGEST_SIZE - 1, expires: POLL_MS }))
      held.push(message);
    return { messages: held, isBatch: false };
  };
  let settled: number[] = [];
  while (!signal.aborted) {
    // An edit or a deletion may take the consumer away.
    const first = await consumer
      .next({ expires: POLL_MS })
      .catch(() => pause(POLL_MS, signal).then(() => null));
    if (!first) continue;
    // NATS 2.9 now and then hands out a delayed message once more, right after its acknowledgement.
    if (settled.includes(first.seq)) {
      first.ack();
      continue;
    }
    const held = [first];
    const renewal = setInterval(() => held.forEach((message) => message.working()), settings.lease.ms / 4);
    try {
      const burst = await gatherBurst(held);
      const subscription = await subscriptions.get(id);
      if (!subscription[channel]) return;
      const retries = await attemptDelivery(context, { subscription, channel }, burst);
      for (const message of held) {
        if (retries.has(message)) message.nak(retries.get(message));
        else message.ack();
      }
      if (retries.size === 0) settled = [...held, ...burst.messages].map(({ seq }) => seq);
    } finally {
      clearInterval(renewal);
    }
  }
}

/** Keeps one delivery loop running for each channel of each subscription. */
export function deliver(context: NotifierContext): Promise<void> {
  const subscriptions = new Subscriptions(context.broker);
  return forEachKey(
    context,
    async () =>
      (await subscriptions.all()).flatMap((each) =>
        channelsOf(each).map((channel) => `${idIn(each.name, 'subscriptions')}=${channel}`),
      ),
    deliverTo,
  );
}

export async function forgetOldFailures(context: Context): Promise<void> {
  const failures = failuresIn(context);
  do {
    for (const key of await failures.ids())
      if (Date.parse((await failures.get(key))?.time ?? '') < Date.now() - context.settings.keepAlerts.ms)
        await failures.delete(key);
  } while (await pause(60 * MINUTE_MS, context.signal));
}
