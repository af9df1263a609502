import { setTimeout as sleep } from 'node:timers/promises';
import { JetStreamApiError } from '@nats-io/jetstream';
import { PortentError, toFailure } from '@portent/domain';
import { isDiskFull, type Shortage, storageError } from '../storage/gate.ts';

/** A cluster elects a new leader in 6 to 8 seconds. */
const RETRY_TIMEOUT_MS = 30_000;
/** Long enough for a restart of the nats-server that Portent starts. */
const FULL_DISK_TIMEOUT_MS = 6000;
const LONGEST_PAUSE_MS = 1000;
const ACCOUNT_LIMIT_EXCEEDED = 10002;
export const INSUFFICIENT_RESOURCES = 10023;
const STREAM_STORE_FAILED = 10077;

export function apiCode(error: unknown): number | undefined {
  return error instanceof JetStreamApiError ? error.code : undefined;
}

/** What has run out, if the error is a refusal for lack of storage. */
export function shortageOf(error: unknown): Shortage | undefined {
  const code = apiCode(error);
  if (code === ACCOUNT_LIMIT_EXCEEDED) return 'account';
  if (code === INSUFFICIENT_RESOURCES) return 'server';
  if (code === undefined) return undefined;
  const { message } = toFailure(error);
  if (/maximum bytes exceeded/.test(message)) return 'stream';
  return /no space left|disk quota|file too large/.test(message) ? 'disk' : undefined;
}

/** Whether a stream refused a message because it holds as many as it may. */
export function isQueueFull(error: unknown): boolean {
  return apiCode(error) === STREAM_STORE_FAILED && /maximum messages/.test(toFailure(error).message);
}

/** The error to give at once, or undefined if another attempt may succeed. */
function lastingError(cause: unknown): Error | undefined {
  if (cause instanceof PortentError) return cause;
  const shortage = shortageOf(cause);
  if (shortage) return storageError(shortage, cause);
  const { message } = toFailure(cause);
  if (apiCode(cause) === STREAM_STORE_FAILED && !/closed/.test(message))
    return new PortentError('limit', `JetStream takes no more (${message}). Try again later.`, { cause });
  if (cause instanceof JetStreamApiError && cause.status < 500 && cause.status !== 404) return cause;
  if (/payload/i.test(message))
    return new PortentError('limit', 'A message is larger than NATS allows. Send less at once.', { cause });
  return undefined;
}

function silenceError(cause: unknown): PortentError {
  const { message } = toFailure(cause);
  const hint = /not enabled/.test(message) ? ' It turns JetStream off when its disk is full.' : '';
  return new PortentError('unavailable', `NATS does not answer (${message}).${hint}`, { cause });
}

/** Tries again while JetStream has no leader or no connection. `attempt` must be safe to repeat. */
export async function withRetry<Value>(attempt: () => Promise<Value>): Promise<Value> {
  const startMs = Date.now();
  for (let pauseMs = 25; ; pauseMs = Math.min(LONGEST_PAUSE_MS, 2 * pauseMs)) {
    try {
      return await attempt();
    } catch (cause) {
      const error = lastingError(cause);
      if (error) throw error;
      const waitedMs = Date.now() - startMs;
      if (waitedMs > FULL_DISK_TIMEOUT_MS && isDiskFull()) throw storageError('disk', cause);
      if (waitedMs > RETRY_TIMEOUT_MS || /closed connection/i.test(toFailure(cause).message))
        throw silenceError(cause);
      await sleep(pauseMs);
    }
  }
}

/** Waits for the promise to settle, but no longer than this. Tells whether it did. */
export async function settlesWithin(ms: number, promise: Promise<unknown>): Promise<boolean> {
  const settled = new AbortController();
  const stop = (): void => settled.abort();
  promise.then(stop, stop);
  return !(await pause(ms, settled.signal));
}

/** Waits, and tells whether to go on: false once the signal has fired. */
export function pause(ms: number, signal: AbortSignal): Promise<boolean> {
  return sleep(ms, true, { signal }).catch(() => false);
}
