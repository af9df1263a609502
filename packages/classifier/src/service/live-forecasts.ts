// The replicas share the feeds. Any two work out the same forecasts from the same stored readings, and JetStream drops
// the repeats: so it does no harm that both follow a feed while it changes hands.
import { HOUR_MS, isId, QUEUE_MODEL } from '@portent/domain';
import {
  deletionsIn,
  eventSubject,
  follow,
  forEachSharedKey,
  ModelStore,
  pause,
  pollsIn,
  STREAMS,
} from '@portent/runtime/service';
import { punctualTick } from '../live/punctual-tick.ts';
import { reviewTraining } from './automatic-training.ts';
import { FeedFollower } from './feed-follower.ts';
import { forecasterOf, isInUse } from './forecaster.ts';
import type { LiveContext } from './options.ts';
import { loadCheckpoint } from './rate-checkpoints.ts';
import { batchIn, lastTickOf, stationsOf } from './stored-readings.ts';

/** Readings that had been stored for longer than this when the queue first came to them are history. */
const OLD_NEWS_MS = HOUR_MS;
/** The least time between two forecasts of one feed that are not on a tick. */
const LATEST_EVERY_MS = 1000;
/** In a backlog, the forecaster and the stations are looked up this often. Otherwise that is done for each tick. */
const BACKLOG_REFRESH_MS = 2000;

/** What the loop that reads a feed tells the loop that watches the clock. */
interface News {
  /** Whether readings have come that the forecasts between ticks have not seen, with none behind them. */
  isWaiting: boolean;
  /** The time of the last batch, if that ended a snapshot and no other is behind it. */
  snapshotMs?: number;
}

/** Empty unless a feed of this id has lately been deleted. */
async function deletionMark({ broker }: LiveContext, feed: string): Promise<string> {
  const deletedMs = await deletionsIn(broker).get(feed);
  return deletedMs === undefined ? '' : `/${deletedMs}`;
}

async function startFollower(
  context: LiveContext,
  feed: string,
): Promise<{ follower: FeedFollower; sequence: number }> {
  const forecaster = await forecasterOf(context, feed);
  const { rates, sequence } = await loadCheckpoint(new ModelStore(context.broker), forecaster);
  const follower = new FeedFollower(context, feed, forecaster, rates);
  follower.idSuffix = await deletionMark(context, feed);
  const warmUp = await forecaster.loadWarmUp();
  if (warmUp) follower.window.readings.add(warmUp);
  follower.stations = await stationsOf(context, feed);
  const last = await lastTickOf(context, feed);
  // A tick whose last part is missing is made again.
  if (last) follower.window.doneMs = Date.parse(last.at) - Number(last.part + 1 < last.parts);
  return { follower, sequence };
}

/** Takes the feed's stations as they are now, and tells whether the follower's forecaster is still in use. */
async function refresh(follower: FeedFollower): Promise<boolean> {
  const { context, feed, forecaster } = follower;
  const [isCurrent, stations] = await Promise.all([
    isInUse(context, feed, forecaster),
    stationsOf(context, feed),
  ]);
  follower.stations = stations;
  return isCurrent;
}

/** Forecasts each tick as its readings come, until another forecaster takes over. */
async function followTicks(
  context: LiveContext,
  follower: FeedFollower,
  start: number,
  news: News,
): Promise<void> {
  const { feed, forecaster, window } = follower;
  let isFirstForecast = forecaster.name === QUEUE_MODEL && window.doneMs === undefined;
  const oldNewsMs = isFirstForecast ? Date.now() - OLD_NEWS_MS : -Infinity;
  const subject = eventSubject('readings', feed);
  /** How many of the coming batches were stored before the last look, and when that was. */
  let backlog = { batches: 0, refreshedMs: 0 };
  for await (const message of follow(context.broker, STREAMS.events, subject, start, context.signal)) {
    const isFresh = backlog.batches > 0 && Date.now() - backlog.refreshedMs < BACKLOG_REFRESH_MS;
    backlog.batches--;
    const batch = batchIn(context, message);
    if (!batch) continue;
    news.isWaiting = false;
    news.snapshotMs = undefined;
    const completeMs = window.add(batch, message.seq);
    const isHistory = message.seq <= forecaster.historySequence || message.time.getTime() < oldNewsMs;
    const isTickDue = !window.dueTicks(forecaster.model, completeMs).next().done;
    // The first snapshot does not wait for a tick.
    const isFirstSnapshot = isFirstForecast && batch.completeMs !== undefined && batch.stations.length > 0;
    if (isHistory) window.finish(completeMs);
    else if (isTickDue || isFirstSnapshot) {
      if (!isFresh) {
        if (!(await refresh(follower))) return;
        backlog = { batches: message.info.pending, refreshedMs: Date.now() };
      }
      await follower.forecastTicks(isTickDue ? window.dueTicks(forecaster.model, completeMs) : [completeMs]);
      isFirstForecast = false;
    }
    follower.settle(completeMs);
    news.isWaiting = message.info.pending === 0;
    if (news.isWaiting) news.snapshotMs = batch.completeMs;
  }
}

/** The tick of a polled feed that the clock has just passed. One who pushes readings says when a tick is complete. */
async function tickByClock(
  { context, feed, forecaster }: FeedFollower,
  news: News,
): Promise<number | undefined> {
  const tickMs = punctualTick(news.snapshotMs ?? -Infinity, Date.now(), forecaster.model.options.step.ms);
  if (tickMs === undefined) return undefined;
  news.snapshotMs = undefined;
  const poll = await pollsIn(context.broker, 'gbfs').get(feed);
  return poll && poll.status !== 'stopped' ? tickMs : undefined;
}

/**
 * Whenever the follower has caught up, forecasts a tick that the clock has passed, forecasts from the newest readings,
 * and sees whether rules should be trained.
 */
async function followNews(context: LiveContext, follower: FeedFollower, news: News): Promise<void> {
  while (await pause(LATEST_EVERY_MS, context.signal)) {
    const tickMs = await tickByClock(follower, news);
    if (tickMs === undefined && !news.isWaiting) continue;
    news.isWaiting = false;
    if (!(await refresh(follower))) return;
    if (tickMs !== undefined) {
      await follower.forecastTicks(follower.window.dueTicks(follower.forecaster.model, tickMs));
      continue;
    }
    await follower.forecastLatest();
    await reviewTraining(context, follower.feed);
  }
}

/** Follows a feed with the forecaster that is in use, until another takes over or the signal fires. */
async function followWithForecaster(context: LiveContext, feed: string): Promise<void> {
  const { follower, sequence } = await startFollower(context, feed);
  await reviewTraining(context, feed);
  const ended = new AbortController();
  const end = (): void => ended.abort();
  context.signal.addEventListener('abort', end);
  if (context.signal.aborted) end();
  const own = { ...context, signal: ended.signal };
  const news = { isWaiting: false };
  const loops = [followTicks(own, follower, sequence, news), followNews(own, follower, news)];
  const outcomes = await Promise.allSettled(loops.map((loop) => loop.finally(end)));
  context.signal.removeEventListener('abort', end);
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

async function followFeed(context: LiveContext, feed: string): Promise<void> {
  while (!context.signal.aborted) await followWithForecaster(context, feed);
}

/** Forecasts every feed that has readings. One that is deleted and at once sent again gets a new follower. */
export function forecastFeeds(context: LiveContext): Promise<void> {
  const list = async (): Promise<string[]> => {
    const subjects = await context.broker.subjects(STREAMS.events, eventSubject('readings', '*'));
    const feeds = subjects.map((subject) => subject.split('.')[3]).filter(isId);
    const deleted = new Set(await deletionsIn(context.broker).ids());
    return Promise.all(
      feeds.map(async (feed) => (deleted.has(feed) ? feed + (await deletionMark(context, feed)) : feed)),
    );
  };
  return forEachSharedKey(context, 'forecasts', list, (own, key) => followFeed(own, key.split('/')[0]));
}
