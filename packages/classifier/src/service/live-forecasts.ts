// Every replica follows every feed. They work out the same forecasts from the same stored readings, and JetStream
// drops the repeats: so there is no leader to lose.
import {
  formatInstant,
  HOUR_MS,
  type LiveOutlook,
  type Outlook,
  rangesOf,
  type ReadingBatch,
} from '@portent/domain';
import {
  type Context,
  eventSubject,
  follow,
  forEachKey,
  forecastSubject,
  loadModel,
  ModelStore,
  readOrSkip,
  readVersioned,
  STREAMS,
  versioned,
} from '@portent/runtime/service';
import { FORECAST_FORMAT, type ForecastModel, parseForecastModel, ratesBefore } from '../forecast/model.ts';
import { historyMs, outlookAt, ratesUntil } from '../forecast/present.ts';
import { quarterBefore } from '../forecast/queue/rates.ts';
import { lastTimeOf, ReadingWindow } from '../forecast/reading-window.ts';
import { loadCheckpoint, saveCheckpoint } from './rate-checkpoints.ts';
import { batchIn, stationsOf } from './stored-readings.ts';

const STATIONS_PER_MESSAGE = 200;
/** A restart goes through the readings of at most this much of the feed's time again, beside those of the window. */
const CHECKPOINT_MS = 6 * HOUR_MS;

/** Keeps the recent readings of one feed, and tracks which ticks (the times of forecasts) are due. */
class FeedFollower {
  readonly window = new ReadingWindow();
  /** The batches that still have a reading in the window. */
  #batches: { sequence: number; lastMs: number }[] = [];
  /** Ticks up to this time are done with. It is unknown until the first reading. */
  doneMs: number | undefined;

  constructor(
    readonly context: Context,
    readonly feed: string,
  ) {}

  /** Adds a batch, and gives the time up to which all readings are taken to be in. */
  add(batch: ReadingBatch, sequence: number): number {
    const lastMs = lastTimeOf(batch);
    this.window.add(batch);
    this.#batches.push({ sequence, lastMs });
    if (batch.timesMs.length > 0)
      this.doneMs ??= batch.timesMs.reduce((first, timeMs) => Math.min(first, timeMs)) - 1;
    return Math.max(lastMs - 1, batch.completeMs ?? -Infinity);
  }

  /** The ticks up to `completeMs` that are not done, less those at which no reading counts. */
  *dueTicks({ options: { step, maxGap } }: ForecastModel, completeMs: number): Generator<number> {
    while (this.doneMs !== undefined) {
      const nextMs = (Math.floor(this.doneMs / step.ms) + 1) * step.ms;
      const tickMs = Math.max(
        nextMs,
        Math.ceil(this.window.firstFrom(nextMs - maxGap.ms) / step.ms) * step.ms,
      );
      if (tickMs > completeMs) return;
      yield tickMs;
      this.finish(tickMs);
    }
  }

  finish(timeMs: number): void {
    if (this.doneMs !== undefined) this.doneMs = Math.max(this.doneMs, timeMs);
  }

  forgetBefore(timeMs: number): void {
    this.window.dropBefore(timeMs);
    const needed = this.#batches.findIndex(({ lastMs }) => lastMs >= timeMs);
    this.#batches = this.#batches.slice(needed);
  }

  /** The first stored batch that later ticks still need. */
  get windowSequence(): number {
    return this.#batches[0].sequence;
  }

  /** True if this replica was the first to publish the tick. */
  async publish(model: string, atMs: number, { forecasts, unknownStations }: Outlook): Promise<boolean> {
    let isFirst = false;
    const { feed, context } = this;
    const ranges = rangesOf(Math.max(1, forecasts.length), STATIONS_PER_MESSAGE);
    for (const [part, { start, end }] of ranges.entries()) {
      const outlook: LiveOutlook = {
        feed,
        model,
        at: formatInstant(atMs),
        part,
        parts: ranges.length,
        windowSequence: this.windowSequence,
        forecasts: forecasts.slice(start, end),
        unknownStations: part === 0 ? unknownStations : [],
      };
      const { duplicate } = await context.broker.publish(
        forecastSubject(feed),
        versioned(outlook),
        `${feed}/${atMs}/${part}`,
        'application/json',
      );
      context.count('forecasts', duplicate ? 'duplicate' : 'published', outlook.forecasts.length);
      if (part === 0) isFirst = !duplicate;
    }
    return isFirst;
  }
}

/**
 * Follows a feed with the version of its model that is in use, until another takes over. The rates go on from that
 * version's last checkpoint, or else from its own through all readings that are kept.
 */
async function followVersion(context: Context, feed: string): Promise<void> {
  const { broker, signal } = context;
  const store = new ModelStore(broker);
  const follower = new FeedFollower(context, feed);
  const { eventSequence } = await store.get(feed);
  const version = await store.find(`models/${feed}`, 'model');
  const { model } = await loadModel(context, version.name, parseForecastModel);
  const warmUp = await store.loadWarmUp<ReadingBatch>(version);
  if (warmUp) follower.window.add(warmUp);
  const stored = await broker.last(STREAMS.findings, forecastSubject(feed));
  const last = stored && readOrSkip(context, stored, () => readVersioned<LiveOutlook>(stored.data));
  // A tick whose last part is missing is made again.
  if (last?.windowSequence) follower.doneMs = Date.parse(last.at) - Number(last.part + 1 < last.parts);

  const checkpoint = await loadCheckpoint(store, version);
  let rates = checkpoint?.rates ?? ratesBefore(model, Infinity);
  let savedMs = rates.throughMs;
  let stations = await stationsOf(context, feed);
  const subject = eventSubject('readings', feed);
  for await (const message of follow(broker, STREAMS.events, subject, checkpoint?.sequence ?? 1, signal)) {
    const batch = batchIn(context, message);
    if (!batch) continue;
    const completeMs = follower.add(batch, message.seq);
    if (message.seq <= eventSequence) follower.finish(completeMs);
    else if (!follower.dueTicks(model, completeMs).next().done) {
      const [current, listed] = await Promise.all([
        store.find(`models/${feed}`, 'model'),
        stationsOf(context, feed),
      ]);
      if (current.object !== version.object) return;
      stations = listed;
      const readings = follower.window.toReadings();
      for (const tickMs of follower.dueTicks(model, completeMs)) {
        const found = outlookAt(tickMs, model, readings, stations, rates);
        rates = found.rates;
        const isFirst = await follower.publish(version.name, tickMs, found.outlook);
        // Only one replica writes, so that two never replace the same object at once.
        if (!isFirst || Math.abs(rates.throughMs - savedMs) < CHECKPOINT_MS) continue;
        await saveCheckpoint(store, version, { rates, sequence: follower.windowSequence });
        savedMs = rates.throughMs;
      }
    }
    // Readings that came before the model, or before a restart, give no forecast but are learned from all the same.
    const settledMs = Math.min(follower.doneMs ?? -Infinity, completeMs);
    if (quarterBefore(settledMs) > rates.throughMs)
      rates = ratesUntil(settledMs, model, follower.window.toReadings(), stations, rates);
    follower.forgetBefore(settledMs - historyMs(model));
  }
}

async function followFeed(context: Context, feed: string): Promise<void> {
  while (!context.signal.aborted) await followVersion(context, feed);
}

/** The forecast model in use under an id follows the feed of that id. */
export function forecastFeeds(context: Context): Promise<void> {
  return forEachKey(context, () => new ModelStore(context.broker).idsOf(FORECAST_FORMAT.format), followFeed);
}
