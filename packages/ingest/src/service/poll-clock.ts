import { CLOCK_SKEW_MS } from '@portent/domain';
import { snapshotTime } from '../stations/snapshot-time.ts';

/** The times of the last snapshot that was stored. */
export interface PollTimes {
  /** The one that it gave for itself, if any. */
  statedMs: number | null;
  /** The one under which it was stored. */
  storedMs: number;
}

/** Dates the snapshots of one polled feed, so that they only ever go forward in time. */
export class PollClock {
  #warning: string | undefined;

  constructor(
    readonly warn: (message: string) => void,
    public times?: PollTimes,
  ) {}

  /** Calls `store` with the snapshot's time, unless the snapshot is a repeat or is older than one that is stored. */
  async ifNew(
    status: unknown,
    nowMs: number,
    store: (timeMs: number) => Promise<void>,
  ): Promise<'new' | 'same' | 'older'> {
    const { ms, isEstimated } = snapshotTime(status);
    // A feed that repeats one snapshot is as good as quiet.
    if (ms === this.times?.statedMs) return 'same';
    const isUsable = ms <= nowMs + CLOCK_SKEW_MS;
    const timeMs = isUsable ? ms : nowMs;
    if (this.times && timeMs <= this.times.storedMs) return 'older';
    if (!isUsable) {
      const fault = Number.isNaN(ms) ? 'the feed gives no time' : "the feed's clock is ahead";
      this.#warnOnce(`${fault}, so snapshots are dated by when they were fetched`);
    } else if (isEstimated)
      this.#warnOnce(
        'the feed has no usable last_updated, so snapshots are dated by their newest last_reported',
      );
    await store(timeMs);
    this.times = { statedMs: Number.isNaN(ms) ? null : ms, storedMs: timeMs };
    return 'new';
  }

  #warnOnce(message: string): void {
    if (message !== this.#warning) this.warn(message);
    this.#warning = message;
  }
}
