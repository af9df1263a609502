import { setTimeout as sleep } from 'node:timers/promises';
import { JetStreamApiError } from '@nats-io/jetstream';
import { PortentError, toFailure } from '@portent/domain';

/** A cluster elects a new leader in 6 to 8 seconds. */
const RETRY_TIMEOUT_MS = 30_000;
const LONGEST_PAUSE_MS = 1000;
const INSUFFICIENT_RESOURCES = 10023;
const STREAM_STORE_FAILED = 10077;

export function apiCode(error: unknown): number | undefined {
  return error instanceof JetStreamApiError ? error.code : undefined;
}

/** Tries again while JetStream has no leader or no connection. `attempt` must be safe to repeat. */
export async function withRetry<Value>(attempt: () => Promise<Value>): Promise<Value> {
  const deadline = Date.now() + RETRY_TIMEOUT_MS;
  for (let pauseMs = 25; ; pauseMs = Math.min(LONGEST_PAUSE_MS, 2 * pauseMs)) {
    try {
      return await attempt();
    } catch (cause) {
      const { message } = toFailure(cause);
      if (apiCode(cause) === INSUFFICIENT_RESOURCES || apiCode(cause) === STREAM_STORE_FAILED) {
        throw new PortentError('limit', `JetStream takes no more (${message}). Try again later.`, { cause });
      }
      if (
        cause instanceof PortentError ||
        (cause instanceof JetStreamApiError && cause.status < 500 && cause.status !== 404)
      )
        throw cause;
      if (/payload/i.test(message))
        throw new PortentError('limit', 'A message is larger than NATS allows. Send less at once.', {
          cause,
        });
      if (Date.now() > deadline || /closed connection/i.test(message)) {
        throw new PortentError('unavailable', `NATS does not answer (${message}).`, { cause });
      }
      await sleep(pauseMs);
    }
  }
}

/** Waits, and tells whether to go on: false once the signal has fired. */
export function pause(ms: number, signal: AbortSignal): Promise<boolean> {
  return sleep(ms, true, { signal }).catch(() => false);
}
