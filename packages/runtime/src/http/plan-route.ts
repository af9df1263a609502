import { checkId, MINUTE_MS, PortentError } from '@portent/domain';
import { apiCode, pause, withRetry } from '../nats/retry.ts';
import { STREAMS } from '../nats/streams.ts';
import { Operations } from '../operations/operations.ts';
import type { Context, Host, WorkRef } from '../service/service.ts';
import { outlookTimeTask, planTask } from './feed-tasks.ts';
import { readQuery } from './query.ts';
import { jsonReply, type Route } from './route.ts';

interface PlanRequest {
  feed: string;
  /** As they were written. The classifier checks them. */
  options: Partial<Record<string, string>>;
}

const planWork: WorkRef<PlanRequest> = { service: 'classifier', name: 'plan' };

/** Viewers share one plan for this much of the feed's time. */
const SHARED_MS = 5 * MINUTE_MS;
/** Less than the minute after which proxies commonly give up. */
const DEADLINE_MS = 45_000;
const CHECK_MS = 500;
/** A classifier asks for work every second, so one that is not seen this many times in a row is not there. */
const ABSENT_CHECKS = 5;
const CONSUMER_NOT_FOUND = 10014;

/** Whether any classifier is asking for an operation, or is working on one. */
async function isClassifierSeen({ broker }: Context): Promise<boolean> {
  const info = await withRetry(() =>
    broker.jsm.consumers.info(STREAMS.operations, planWork.service).catch((error: unknown) => {
      if (apiCode(error) !== CONSUMER_NOT_FOUND) throw error;
      return undefined;
    }),
  );
  return info !== undefined && info.num_waiting + info.num_ack_pending > 0;
}

/** Throws once waiting is of no more use. Resolves if the signal fires before that. */
async function giveUp(context: Context, id: string, signal: AbortSignal): Promise<void> {
  const endMs = Date.now() + DEADLINE_MS;
  let absences = 0;
  while (await pause(CHECK_MS, signal)) {
    absences = (await isClassifierSeen(context)) ? 0 : absences + 1;
    if (absences >= ABSENT_CHECKS) {
      throw new PortentError(
        'unavailable',
        'No classifier is running to make the plan. Start one with `portent serve classifier`.',
      );
    }
    if (Date.now() > endMs) {
      throw new PortentError(
        'unavailable',
        `The plan is not ready after ${DEADLINE_MS / 1000} seconds: the classifier is busy, or has just stopped. Ask again, or follow operations/${id}.`,
      );
    }
  }
}

/** Gives the operation that viewers of this instant share. One that has failed is tried again, once a minute. */
async function startPlan(operations: Operations, request: PlanRequest, atMs: number): Promise<string> {
  const requestId = JSON.stringify(['plan', request, Math.floor(atMs / SHARED_MS)]);
  const id = await operations.start(planWork, request, requestId);
  const failure = (await operations.results.get(id))?.failure;
  if (!failure || failure.field !== undefined) return id;
  return operations.start(planWork, request, `${requestId}/${Math.floor(Date.now() / MINUTE_MS)}`);
}

export function planRoute(host: Host): Route {
  const operations = new Operations(host.broker);
  return {
    path: '/v1/feeds/:feed/plan',
    right: (query) => (query.size > 0 ? 'write' : 'read'),
    startsWork: true,
    async respond({ params, query, signal }) {
      const request = { feed: checkId(params.feed, 'feed'), options: readQuery(query) };
      const id = await startPlan(operations, request, await host.offload(outlookTimeTask, request.feed));
      // The wait is here, so that it holds no worker thread. The end of the reply stops the loser of the race.
      await Promise.race([operations.success(id, signal), giveUp(host, id, signal)]);
      signal.throwIfAborted();
      return jsonReply(await host.offload(planTask, id));
    },
  };
}
