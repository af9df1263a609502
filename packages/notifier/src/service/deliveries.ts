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
import type { NotifierContext } from './options.ts';
import { channelsOf, DIGEST_SIZE, type Subscription, Subscriptions } from './subscriptions.ts';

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
const [LONGEST_BACK_OFF_MS, LONGEST_RETRY_AFTER_MS] = [10 * MINUTE_MS, 60 * MINUTE_MS];

export function failuresIn({ broker }: Context): Records<DeliveryFailure> {
  return broker.records('failures');
}

function send(
  { options }: NotifierContext,
  { email, webhook, role }: Subscription,
  channel: string,
  notices: Notice[],
): Promise<DeliveryError | undefined> | DeliveryError {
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

/** Tells whether the messages were delivered. */
async function settle(
  context: NotifierContext,
  subscription: Subscription,
  channel: string,
  messages: JsMsg[],
): Promise<boolean> {
  const { retryAfter, maxAttempts } = context.options;
  const read = messages.flatMap((message) => {
    const notice = readOrSkip(context, message, () => readNotice(message.data));
    if (!notice) message.term();
    return notice ? [{ message, notice }] : [];
  });
  if (read.length === 0) return false;
  const setback = await send(
    context,
    subscription,
    channel,
    read.map(({ notice }) => notice),
  );
  context.count('deliveries', setback ? 'failed' : 'ok');
  for (const { message, notice } of read) {
    const [key, attempts] = [digest(subscription.name, channel, notice.id), message.info.deliveryCount];
    const gaveUp = setback !== undefined && (setback.isFinal || attempts >= maxAttempts);
    if (setback)
      await failuresIn(context).put(key, {
        subscription: subscription.name,
        channel,
        title: notice.data.title,
        reason: setback.reason,
        attempts,
        gaveUp,
        time: formatInstant(Date.now()),
      });
    else if (attempts > 1) await failuresIn(context).delete(key);
    if (!setback || gaveUp) message.ack();
    else
      message.nak(
        Math.max(
          Math.min(LONGEST_BACK_OFF_MS, retryAfter.ms * 2 ** (attempts - 1)),
          Math.min(LONGEST_RETRY_AFTER_MS, setback.retryAfterMs ?? 0),
        ),
      );
  }
  return !setback;
}

async function deliverTo(context: NotifierContext, name: string): Promise<void> {
  const { broker, signal, settings } = context;
  const [id, channel] = name.split('=');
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
      if (await settle(context, await new Subscriptions(broker).get(id), channel, messages))
        delivered = messages.map(({ seq }) => seq);
    } finally {
      clearInterval(renewal);
    }
  }
}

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
