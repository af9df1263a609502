import type { ReadingBatch } from '@portent/domain';
import type { ForecastModel } from '../forecast/model.ts';
import { lastTimeOf, ReadingWindow } from '../forecast/reading-window.ts';

/** Keeps the recent readings of one feed, and tracks which ticks (the times of forecasts) are due. */
export class TickWindow {
  readonly readings = new ReadingWindow();
  /** The batches that still have a reading in the window. */
  #batches: { sequence: number; lastMs: number }[] = [];
  /** Ticks up to this time are done with. It is unknown until the first reading. */
  doneMs: number | undefined;

  /** Adds a batch, and gives the time up to which all readings are taken to be in. */
  add(batch: ReadingBatch, sequence: number): number {
    const lastMs = lastTimeOf(batch);
    this.readings.add(batch);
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
        Math.ceil(this.readings.firstFrom(nextMs - maxGap.ms) / step.ms) * step.ms,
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
    this.readings.dropBefore(timeMs);
    const needed = this.#batches.findIndex(({ lastMs }) => lastMs >= timeMs);
    this.#batches = this.#batches.slice(needed);
  }

  /** The first stored batch that later ticks still need. */
  get windowSequence(): number {
    return this.#batches[0].sequence;
  }
}
