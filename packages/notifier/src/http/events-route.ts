// Server-sent events: https://html.spec.whatwg.org/multipage/server-sent-events.html
import { EventEmitter, once } from 'node:events';
import { checkId, PortentError, quote } from '@portent/domain';
import {
  type BodyWriter,
  type Caller,
  type Context,
  follow,
  type Host,
  type HttpRequest,
  pause,
  readOrSkip,
  readQuery,
  type Route,
  STREAMS,
} from '@portent/runtime/service';
import { readNotice } from '../service/notices.ts';
import { Subscriptions } from '../service/subscriptions.ts';
import { type NewOutlook, OutlookWatch } from './outlook-watch.ts';

type Send = Parameters<BodyWriter>[0];

interface Selection {
  feed: string | undefined;
  subscription: string | undefined;
  /** The sequence of the last notice that the reader has. */
  after: number | undefined;
}

interface NoticeSource {
  stream: string;
  subject: string;
  after: number;
}

/** Well within the minute after which proxies commonly close an idle connection. */
const HEARTBEAT_MS = 15_000;
const RECONNECT_MS = 2000;

function selectionOf({ query, headers, caller }: HttpRequest): Selection {
  const { feed, subscription, after } = readQuery(query, ['feed', 'subscription', 'after']);
  if (caller.subscription !== undefined && subscription !== caller.subscription)
    throw new PortentError('denied', `This token may read only ?subscription=${caller.subscription}.`);
  // A browser that reconnects repeats the URL, so the header is the later of the two.
  const last = headers['last-event-id']?.toString() || after;
  if (last !== undefined && !/^\d{1,15}$/.test(last))
    throw new PortentError('input', `The id of an event is a whole number; found ${quote(last)}.`);
  return {
    feed: feed ? checkId(feed, 'feed') : undefined,
    subscription: subscription === undefined ? undefined : checkId(subscription, 'subscription'),
    after: last === undefined ? undefined : Number(last),
  };
}

async function sourceOf({ broker }: Context, { subscription, after }: Selection): Promise<NoticeSource> {
  const { stream, subject } = subscription
    ? (await new Subscriptions(broker).get(subscription)).inbox
    : { stream: STREAMS.alerts, subject: 'portent.alerts.>' };
  // An id beyond the end comes from data that has since been replaced. Waiting for it would skip notices.
  return { stream, subject, after: Math.min(after ?? Infinity, await broker.lastSequence(stream)) };
}

async function sendNotices(
  context: Context,
  { stream, subject, after }: NoticeSource,
  feed: string | undefined,
  send: Send,
): Promise<void> {
  for await (const message of follow(context.broker, stream, subject, after + 1, context.signal)) {
    const notice = readOrSkip(context, message, () => readNotice(message.data));
    if (notice && (feed === undefined || notice.data.feed === feed))
      await send(`event: notice\nid: ${message.seq}\ndata: ${JSON.stringify(notice)}\n\n`);
  }
}

async function sendHeartbeats(send: Send, signal: AbortSignal): Promise<void> {
  while (await pause(HEARTBEAT_MS, signal)) await send(': heartbeat\n\n');
}

/** Begins to collect new outlooks, and gives what sends them. Only the newest of each feed waits for a slow reader. */
async function collectOutlooks(
  watch: OutlookWatch,
  feed: string | undefined,
  signal: AbortSignal,
): Promise<BodyWriter> {
  const unsent = new Map<string, NewOutlook>();
  const arrivals = new EventEmitter();
  await watch.listen((outlook) => {
    if (feed !== undefined && outlook.feed !== feed) return;
    unsent.set(outlook.feed, outlook);
    arrivals.emit('outlook');
  }, signal);
  return async (send) => {
    while (!signal.aborted) {
      if (unsent.size === 0) await once(arrivals, 'outlook', { signal }).catch(() => {});
      for (const [key, outlook] of unsent) {
        unsent.delete(key);
        await send(`event: forecasts\ndata: ${JSON.stringify(outlook)}\n\n`);
      }
    }
  };
}

export function eventsRoute(host: Host): Route {
  const watch = new OutlookWatch(host);
  const openStreams = new Map<Caller, number>();
  const takeStream = ({ caller, signal }: HttpRequest): void => {
    const { maxStreams } = host.settings;
    const open = openStreams.get(caller) ?? 0;
    if (open >= maxStreams) {
      throw new PortentError(
        'limit',
        `More than the limit of ${maxStreams} open streams of events. Close one, or raise --max-streams.`,
      );
    }
    if (signal.aborted) return;
    openStreams.set(caller, open + 1);
    signal.addEventListener('abort', () => openStreams.set(caller, openStreams.get(caller)! - 1));
  };
  return {
    path: '/v1/events',
    right: 'subscribe',
    async respond(request) {
      const { signal } = request;
      const selection = selectionOf(request);
      takeStream(request);
      const source = await sourceOf(host, selection);
      const sendOutlooks = selection.subscription
        ? undefined
        : await collectOutlooks(watch, selection.feed, signal);
      return {
        contentType: 'text/event-stream',
        // Without it nginx holds events back until its buffer is full.
        headers: { 'X-Accel-Buffering': 'no' },
        async body(send) {
          // With an id from the start, a reader that is cut off before its first notice misses none.
          await send(`retry: ${RECONNECT_MS}\nid: ${source.after}\n\n`);
          await Promise.all([
            sendNotices({ ...host, signal }, source, selection.feed, send),
            sendOutlooks?.(send),
            sendHeartbeats(send, signal),
          ]);
        },
      };
    },
  };
}
