// Every replica follows every feed. They work out the same forecasts from the same stored readings, and JetStream
// drops the repeats: so there is no leader to lose.
import {
  formatInstant,
  type LiveOutlook,
  type Outlook,
  rangesOf,
  type ReadingBatch,
  type Station,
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
import { FORECAST_FORMAT, type ForecastModel, parseForecastModel } from '../forecast/model.ts';
import { historyMs, outlookAt } from '../forecast/present.ts';
import { lastTimeOf, ReadingWindow } from '../forecast/reading-window.ts';
import { batchIn, stationsOf } from './stored-readings.ts';

const STATIONS_PER_MESSAGE = 500;

class Follower {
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

  async publish(model: string, atMs: number, { forecasts, unknownStations }: Outlook): Promise<void> {
    const { feed, context } = this;
    const ranges = rangesOf(Math.max(1, forecasts.length), STATIONS_PER_MESSAGE);
    for (const [part, { start, end }] of ranges.entries()) {
      const outlook: LiveOutlook = {
        feed,
        model,
        at: formatInstant(atMs),
        part,
        parts: ranges.length,
        windowSequence: this.#batches[0].sequence,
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
    }
  }
}

async function followFeed(context: Context, feed: string): Promise<void> {
  const { broker, signal } = context;
  const store = new ModelStore(broker);
  const follower = new Follower(context, feed);
  const { eventSequence } = await store.get(feed);
  const warmUp = await store.loadWarmUp<ReadingBatch>(await store.find(`models/${feed}`, 'model'));
  if (warmUp) follower.window.add(warmUp);
  const stored = await broker.last(STREAMS.findings, forecastSubject(feed));
  const last = stored && readOrSkip(context, stored, () => readVersioned<LiveOutlook>(stored.data));
  // A tick whose last part is missing is made again.
  if (last?.windowSequence) follower.doneMs = Date.parse(last.at) - Number(last.part + 1 < last.parts);

  let { model } = await loadModel(context, `models/${feed}`, parseForecastModel);
  for await (const message of follow(
    broker,
    STREAMS.events,
    eventSubject('readings', feed),
    last?.windowSequence ?? 1,
    signal,
  )) {
    const batch = batchIn(context, message);
    if (!batch) continue;
    const completeMs = follower.add(batch, message.seq);
    if (message.seq <= eventSequence) follower.finish(completeMs);
    else if (follower.dueTicks(model, completeMs).next().done) continue;
    else {
      const [current, stations]: [{ name: string; model: ForecastModel }, Station[]] = await Promise.all([
        loadModel(context, `models/${feed}`, parseForecastModel),
        stationsOf(context, feed),
      ]);
      model = current.model;
      const readings = follower.window.toReadings();
      for (const tickMs of follower.dueTicks(model, completeMs))
        await follower.publish(current.name, tickMs, outlookAt(tickMs, model, readings, stations));
    }
    follower.forgetBefore((follower.doneMs ?? 0) - historyMs(model));
  }
}

/** The forecast model in use under an id follows the feed of that id. */
export function forecastFeeds(context: Context): Promise<void> {
  return forEachKey(context, () => new ModelStore(context.broker).idsOf(FORECAST_FORMAT.format), followFeed);
}
