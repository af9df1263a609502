// Chooses the inbox messages that go out together, given the first that a channel's consumer has handed out.
import { type Broker, type JsMsg, pause, replay } from '@portent/runtime/service';
import type { NotifierContext } from './options.ts';
import { batchesIn, DIGEST_SIZE, type Subscription, Subscriptions } from './subscriptions.ts';

const RECHECK_MS = 1000;

/** Waits until a message is as old as its subscription's `gather`, which may be edited meanwhile. */
export async function waitForBurst(
  { broker, signal }: NotifierContext,
  id: string,
  first: JsMsg,
): Promise<void> {
  const startMs = Math.min(Date.now(), first.time.getTime());
  for (;;) {
    const subscription = await new Subscriptions(broker).find(id);
    const leftMs = startMs + (subscription?.gather?.ms ?? 0) - Date.now();
    if (leftMs <= 0 || !(await pause(Math.min(leftMs, RECHECK_MS), signal))) return;
  }
}

async function messagesAfter(
  broker: Broker,
  { stream, subject }: Subscription['inbox'],
  first: JsMsg,
  lastSequence: number,
): Promise<JsMsg[]> {
  const messages: JsMsg[] = [];
  for await (const message of replay(broker, stream, subject, first.seq + 1)) {
    if (message.seq > lastSequence || messages.length === DIGEST_SIZE - 1) break;
    messages.push(message);
  }
  return messages;
}

/**
 * What a webhook is sent for a message. Its consumer hands out one message at a time, which keeps the order, so the
 * rest of a batch is read from the stream. The batch's bounds are stored before it is sent: a retry then has the same
 * content, and the rest are known to have gone when the consumer hands them out.
 */
export async function webhookBatch(
  context: NotifierContext,
  { inbox, gather }: Subscription,
  first: JsMsg,
): Promise<{ messages: JsMsg[]; isBatch: boolean }> {
  const { broker } = context;
  const stored = await batchesIn(broker).get(inbox.consumer);
  if (stored?.first === first.seq)
    return { messages: [first, ...(await messagesAfter(broker, inbox, first, stored.last))], isBatch: true };
  if (stored && first.seq <= stored.last) return { messages: [], isBatch: true };
  if (!gather) return { messages: [first], isBatch: false };
  await waitForBurst(context, inbox.consumer, first);
  const messages = [first, ...(await messagesAfter(broker, inbox, first, Infinity))];
  await batchesIn(broker).put(inbox.consumer, { first: first.seq, last: messages.at(-1).seq });
  return { messages, isBatch: true };
}
