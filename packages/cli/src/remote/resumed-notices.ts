import { setTimeout as sleep } from 'node:timers/promises';
import { type ErrorCode, toFailure } from '@portent/domain';
import type { Stub } from '@portent/runtime/client';
import type { NoticedAlert } from './alert-view.ts';

export interface Watch {
  /** subscriptions/ID, or undefined for all alerts. */
  subscription: string | undefined;
  /** Begins with the oldest notice that is kept, and counts none as read. */
  all: boolean;
  updates: boolean;
  /** Gets a line when the connection breaks, and one when it is back. */
  tell: (line: string) => void;
}

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 5000;
/** A notice is repeated soon after a fault or not at all, so old ids can be forgotten. */
const REMEMBERED_IDS = 100_000;
/** What a broken or stopping connection gives. Trying again would not mend the others, such as a refused token. */
const PASSING_ERRORS: ErrorCode[] = ['unavailable', 'cancelled', 'internal', 'limit'];

/** The alerts of WatchAlerts, each notice once, across broken connections and until the signal fires. */
export async function* resumedNotices(
  notifier: Pick<Stub<'NotifierService'>, 'WatchAlerts'>,
  { subscription, all, updates, tell }: Watch,
  signal: AbortSignal,
): AsyncGenerator<NoticedAlert> {
  const request = { subscription, updates, sendStart: true, countAsRead: !all };
  const seen = new Set<string>();
  let afterSequence = all ? 0 : null;
  let hasConnected = false;
  /** Zero while the connection holds. */
  let pauseMs = 0;
  while (!signal.aborted) {
    try {
      for await (const { id, sequence, alert, isUpdate } of notifier.WatchAlerts(
        { ...request, afterSequence },
        signal,
      )) {
        if (pauseMs > 0) tell('Connected again.');
        hasConnected = true;
        pauseMs = 0;
        afterSequence = alert ? Math.max(afterSequence ?? 0, sequence) : sequence;
        if (!alert || seen.has(id)) continue;
        seen.add(id);
        if (seen.size > REMEMBERED_IDS) seen.delete(seen.values().next().value!);
        yield isUpdate ? { ...alert, isUpdate } : alert;
      }
    } catch (error) {
      if (signal.aborted) return;
      if (!hasConnected || !PASSING_ERRORS.includes(toFailure(error).code)) throw error;
    }
    if (pauseMs === 0) tell('The connection to the services broke. Trying again until it is back.');
    pauseMs = Math.min(LONGEST_PAUSE_MS, 2 * pauseMs || FIRST_PAUSE_MS);
    await sleep(pauseMs, undefined, { signal }).catch(() => {});
  }
}
