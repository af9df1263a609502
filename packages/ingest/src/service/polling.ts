import { MINUTE_MS, toFailure } from '@portent/domain';
import { pause } from '@portent/runtime/service';
import type { IngestContext } from './options.ts';

const MAX_RESPONSE_BYTES = 64 * 2 ** 20;
const LONGEST_BACK_OFF_MS = 5 * MINUTE_MS;
const LONGEST_WAIT_MS = 60 * MINUTE_MS;

export async function download(context: IngestContext, url: string): Promise<Buffer> {
  const stop = new AbortController();
  const abort = (): void => stop.abort(new Error('no answer in time'));
  const timer = setTimeout(abort, context.options.pollTimeout.ms);
  context.signal.addEventListener('abort', abort);
  try {
    const response = await fetch(url, { signal: stop.signal, headers: { 'User-Agent': 'portent' } });
    if (!response.ok)
      throw Object.assign(new Error(`HTTP ${response.status}`), {
        retryAfterMs: 1000 * Number(response.headers.get('retry-after')),
      });
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      size += chunk.length;
      if (size > MAX_RESPONSE_BYTES) throw new Error('the response is over the limit of 64 MiB');
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } finally {
    clearTimeout(timer);
    context.signal.removeEventListener('abort', abort);
    stop.abort();
  }
}

/** Polls until the signal fires. `poll` says how long its answer holds, and each failure in a row doubles the wait. */
export async function keepPolling(
  context: IngestContext,
  feed: string,
  poll: () => Promise<number>,
): Promise<void> {
  const floorMs = context.options.pollFloor.ms;
  for (let failures = 0, waitMs = 0; await pause(Math.min(waitMs, LONGEST_WAIT_MS), context.signal);) {
    try {
      waitMs = Math.max(floorMs, await poll());
      failures = 0;
      context.count('polls', 'ok');
    } catch (error) {
      failures++;
      const backOffMs = Math.min(LONGEST_BACK_OFF_MS, floorMs * 2 ** failures) * (0.75 + Math.random() / 4);
      waitMs = Math.max(floorMs, backOffMs, (error as { retryAfterMs?: number }).retryAfterMs || 0);
      // An address may hold an API key, so none is logged.
      const reason = toFailure((error as Error).cause ?? error).message.replace(
        /https?:\/\/\S+/g,
        'the address',
      );
      if (!context.signal.aborted)
        context.log.warn({ feed, reason, waitMs: Math.round(waitMs) }, 'a poll failed');
      context.count('polls', 'failed');
    }
  }
}
