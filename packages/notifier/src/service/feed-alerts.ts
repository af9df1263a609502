// Raises a no-data alert for a feed that has gone quiet, has never worked, or is frozen.
import { type Condition, formatDuration, formatInstant, MINUTE_MS } from '@portent/domain';
import {
  allActivity,
  causeOf,
  digest,
  failureOf,
  type FeedActivity,
  hasEnded,
  type HealthLimits,
  isBeingPolled,
  isSilent,
  pause,
  shareSilenceLimit,
} from '@portent/runtime/service';
import type { ConditionUpdate } from '../alerts/alert-state.ts';
import { AlertStore } from './alert-store.ts';
import type { NotifierContext } from './options.ts';

const CHECK_MS = 1000;
/** A look at a feed takes two requests, so the pause grows with their number. */
const CHECK_MS_PER_FEED = 30;
const KEY = 'quiet';
/** A feed that has never worked alerts after this many failures, or this long after the first. */
const FIRST_FAILURES = 3;
const FIRST_FAILURES_MS = MINUTE_MS;

interface Outage {
  /** Completes "Feed ID: …". */
  headline: string;
  evidence: string[];
  startMs: number;
  /** Tells this outage from the feed's others, and is the same on every replica. */
  marks: unknown[];
}

function neverWorked(activity: FeedActivity, nowMs: number, silenceMs: number): Outage | undefined {
  const { poll, last } = activity;
  if (!poll || last) return undefined;
  const failure = failureOf(activity);
  const hasFailed =
    failure !== null && (failure.count >= FIRST_FAILURES || nowMs - failure.sinceMs >= FIRST_FAILURES_MS);
  if (!hasFailed && nowMs - poll.sinceMs < silenceMs) return undefined;
  return {
    headline: poll.successMs === null ? 'no data, since it has never worked' : 'no data',
    evidence: [],
    startMs: poll.sinceMs,
    marks: ['never', poll.sinceMs],
  };
}

function outageOf(activity: FeedActivity, nowMs: number, silenceMs: number): Outage | undefined {
  const { kind, poll, last } = activity;
  if (!last) return neverWorked(activity, nowMs, silenceMs);
  if (isSilent(activity, nowMs, silenceMs))
    return {
      headline: `no data for ${formatDuration(silenceMs)}`,
      evidence: [`its last ${kind} came at ${formatInstant(last.storedMs)}`],
      startMs: last.storedMs + silenceMs,
      marks: [last.storedMs],
    };
  if (!poll?.frozenSinceMs) return undefined;
  return {
    headline: 'no data, since its snapshots no longer change',
    evidence: [],
    startMs: nowMs,
    marks: ['frozen', poll.frozenSinceMs],
  };
}

/** What a feed's activity says of its no-data alert. */
export function feedUpdate(activity: FeedActivity, nowMs: number, limits: HealthLimits): ConditionUpdate {
  const { id: feed, kind, poll, last } = activity;
  if (hasEnded(poll, nowMs))
    return { key: KEY, time: formatInstant(nowMs), condition: null, reason: 'its feed is no longer polled' };
  const outage = outageOf(activity, nowMs, limits.silenceMs);
  if (!outage) return { key: KEY, time: formatInstant(last?.storedMs ?? nowMs), condition: null };
  const cause = causeOf(activity, nowMs, limits.leaseMs);
  const condition: Condition = {
    kind: 'no-data',
    severity: 'critical',
    feed,
    district: null,
    place: null,
    topic: null,
    title: `Feed ${feed}: ${outage.headline}`,
    because: cause ? [...outage.evidence, cause] : outage.evidence,
    values: {},
  };
  // A feed that is taken back after a stop gets a new alert, though its last readings are the same.
  const id = digest(KEY, feed, ...outage.marks, ...(poll ? [kind, poll.sinceMs] : []));
  return { key: KEY, time: formatInstant(outage.startMs), condition, id, refreshes: cause !== undefined };
}

/** While pollers come and go, as at a restart, a feed's alert stays as it is. */
function isInTransit({ poll }: FeedActivity, nowMs: number, startMs: number, leaseMs: number): boolean {
  if (!poll) return false;
  if (poll.status === 'stopped') return !hasEnded(poll, nowMs);
  return isBeingPolled(poll, nowMs, leaseMs) ? poll.status === 'starting' : nowMs - startMs < 2 * leaseMs;
}

/** Each second or so, looks at every feed of readings and every polled feed. Pushed reports and rows may well be rare. */
export async function alertOnFeeds(context: NotifierContext): Promise<void> {
  const limits = { silenceMs: context.options.noDataAfter.ms, leaseMs: context.settings.lease.ms };
  await shareSilenceLimit(context.broker, limits.silenceMs);
  const alerts = new AlertStore(context);
  const startMs = Date.now();
  /** By source, a digest of the alert that was last found to hold, or null. Only a change is stored. */
  let applied = new Map<string, string | null>();
  while (await pause(Math.max(CHECK_MS, CHECK_MS_PER_FEED * applied.size), context.signal)) {
    // Taken before the look, so that of two replicas the one with the older view gives way.
    const nowMs = Date.now();
    const found = new Map<string, string | null>();
    for (const activity of await allActivity(context)) {
      const { id, kind, poll } = activity;
      if ((kind !== 'readings' && !poll) || isInTransit(activity, nowMs, startMs, limits.leaseMs)) continue;
      const source = kind === 'readings' ? `quiet-${id}` : `open311-${id}`;
      const update = feedUpdate(activity, nowMs, limits);
      const summary = update.condition && digest(update.id, update.condition);
      if (applied.get(source) !== summary) await alerts.apply(source, [nowMs], () => ({ updates: [update] }));
      found.set(source, summary);
    }
    applied = found;
  }
}
