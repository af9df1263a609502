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
import { type DeliveryError, mailDigest, postWebhook } from '../delivery/send.ts';
import { type Notice, readNotice } from './notices.ts';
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

/** A notice, with the inbox message that must be acknowledged for it. */
interface Delivery {
  message: JsMsg;
  notice: Notice;
}

/** What becomes of a notice after an attempt to send it. */
type Decision =
  | { type: 'delivered' }
  | { type: 'give-up'; reason: string }
  | { type: 'retry'; reason: string; delayMs: number };

export function failuresIn({ broker }: Context): Records<DeliveryFailure> {
  return broker.records('failures');
}

/** Reads the notice in each message. A malformed message is dropped for good. */
function parseMessages(context: Context, messages: JsMsg[]): Delivery[] {
  return messages.flatMap((message) => {
    const notice = readOrSkip(context, message, () => readNotice(message.data));
    if (!notice) message.term();
    return notice ? [{ message, notice }] : [];
  });
}

/**
 * Posts one notice or mails several, and gives the error if that fails. The allow-list is checked again, since it
 * may have changed after the subscription was made.
 */
function send(
  options: NotifierOptions,
  { subscription, channel }: Destination,
  notices: Notice[],
): Promise<DeliveryError | undefined> | DeliveryError {
  const { email, webhook, role } = subscription;
  const { allow = [], smtp, mailFrom } = options;
  if (channel === 'webhook' && allowsWebhook(allow, webhook!.url))
    return postWebhook(webhook!, notices[0].id, JSON.stringify(notices[0]));
  if (channel === 'email' && allowsEmail(allow, email) && smtp)
    return mailDigest(
      { smtp, from: mailFrom, to: email, role },
      notices.map(({ data }) => data),
      digest(
        email,
        notices.map(({ id }) => id),
      ),
    );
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

/** Has JetStream hand the message out again after the delay if it is to be retried, and otherwise never again. */
function acknowledge(message: JsMsg, decision: Decision): void {
  if (decision.type === 'retry') message.nak(decision.delayMs);
  else message.ack();
}

/** Makes one attempt to deliver the messages: parse, send, decide, record, acknowledge. Tells whether it succeeded. */
async function attemptDelivery(
  context: NotifierContext,
  destination: Destination,
  messages: JsMsg[],
): Promise<boolean> {
  const deliveries = parseMessages(context, messages);
  if (deliveries.length === 0) return false;
  const notices = deliveries.map(({ notice }) => notice);
  const error = await send(context.options, destination, notices);
  context.count('deliveries', error ? 'failed' : 'ok');
  for (const delivery of deliveries) {
    const decision = decide(context.options, error, delivery.message.info.deliveryCount);
    await recordDecision(context, destination, delivery, decision);
    acknowledge(delivery.message, decision);
  }
  return !error;
}

/** Delivers what the consumer named ID=CHANNEL hands out, until the signal fires. */
async function deliverTo(context: NotifierContext, name: string): Promise<void> {
  const { broker, signal, settings } = context;
  const [id, channel] = name.split('=') as [string, Channel];
  const consumer = await withRetry(() => broker.js.consumers.get(STREAMS.inboxes, name));
  let delivered: number[] = [];
  while (!signal.aborted) {
    const first = await consumer.next({ expires: POLL_MS });
    if (!first) continue;
    // NATS 2.9 now and then hands out a delayed message once more, right after its acknowledgement.
    if (delivered.includes(first.seq)) {
      first.ack();
      continue;
    }
    const messages = [first];
    const renewal = setInterval(
      () => messages.forEach((message) => message.working()),
      settings.lease.ms / 4,
    );
    try {
      // Alerts come in bursts, which a short wait gathers into one mail.
      if (channel === 'email') {
        await pause(context.options.digestWait.ms, signal);
        for await (const message of await consumer.fetch({ max_messages: DIGEST_SIZE - 1, expires: POLL_MS }))
          messages.push(message);
      }
      const subscription = await new Subscriptions(broker).get(id);
      if (await attemptDelivery(context, { subscription, channel }, messages))
        delivered = messages.map(({ seq }) => seq);
    } finally {
      clearInterval(renewal);
    }
  }
}

/** Keeps one delivery loop running for each channel of each subscription. */
export function deliver(context: NotifierContext): Promise<void> {
  const { records } = new Subscriptions(context.broker);
  return forEachKey(
    context,
    async () =>
      (await records.all()).flatMap((each) =>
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
