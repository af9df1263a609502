import type { JsMsg } from '@nats-io/jetstream';
import { toFailure } from '@portent/domain';
import type { Context } from '../service/service.ts';
import { pause, withRetry } from './retry.ts';

export interface WorkQueue {
  stream: string;
  consumer: string;
  /** Resolving acknowledges the message. Throwing has it delivered again, here or elsewhere. */
  work(message: JsMsg): Promise<void>;
  /** How long to hold back a message whose work threw. */
  retryMs?(message: JsMsg, error: unknown): number;
}

const POLL_MS = 1000;
const RENEWALS_PER_LEASE = 4;

/** Works on one message after another until the context's signal fires, and renews each one's lease meanwhile. */
export async function workOn({ broker, settings, log, signal }: Context, queue: WorkQueue): Promise<void> {
  const consumer = await withRetry(() => broker.js.consumers.get(queue.stream, queue.consumer));
  while (!signal.aborted) {
    const message = await consumer
      .next({ expires: POLL_MS })
      .catch(() => pause(POLL_MS / 4, signal).then(() => null));
    if (!message) continue;
    if (signal.aborted) return message.nak();
    const renewal = setInterval(() => message.working(), settings.lease.ms / RENEWALS_PER_LEASE);
    try {
      await queue.work(message);
      message.ack();
    } catch (error) {
      if (!signal.aborted)
        log.warn(
          { subject: message.subject, reason: toFailure(error).message },
          'work failed, and will be tried again',
        );
      message.nak(signal.aborted ? undefined : (queue.retryMs?.(message, error) ?? POLL_MS / 2));
    } finally {
      clearInterval(renewal);
    }
  }
}
