// Finds out when a feed has new forecasts, once for all the streams of a process.
import { type LiveOutlook, toFailure } from '@portent/domain';
import {
  forecastSubject,
  type Host,
  latestSubject,
  pause,
  readOrSkip,
  readVersioned,
  STREAMS,
  type Task,
} from '@portent/runtime/service';

export type NewOutlook = Pick<LiveOutlook, 'feed' | 'at' | 'model'>;

interface Position {
  stream: string;
  subjects: string;
  /** The last sequence that has been looked at. */
  sequence: number;
}

const POLL_MS = 500;
const SOURCES = [
  { stream: STREAMS.findings, subjects: forecastSubject('*') },
  { stream: STREAMS.latest, subjects: latestSubject('*') },
];

/** The feeds whose newest message ends an outlook, and lies after the position and no later than `end`. */
export const newOutlooksTask: Task<Position & { end: number }, NewOutlook[]> = {
  name: 'new-outlooks',
  async run({ stream, subjects, sequence, end }, context) {
    const found: NewOutlook[] = [];
    for (const subject of await context.broker.subjects(stream, subjects)) {
      const last = await context.broker.last(stream, subject);
      if (!last || last.seq <= sequence || last.seq > end) continue;
      const outlook = readOrSkip(context, last, () => readVersioned<LiveOutlook>(last.data));
      if (outlook && outlook.part + 1 === outlook.parts)
        found.push({ feed: outlook.feed, at: outlook.at, model: outlook.model });
    }
    return found;
  },
};

/** Looks only while somebody listens. Of the outlooks that a feed gets between two looks, it tells the newest. */
export class OutlookWatch {
  readonly #listeners = new Set<(outlook: NewOutlook) => void>();
  #watching: { started: Promise<void>; stop: AbortController } | undefined;

  constructor(readonly host: Host) {}

  /** Calls the listener until the signal fires. Once this has resolved, no new outlook goes unnoticed. */
  async listen(listener: (outlook: NewOutlook) => void, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    this.#listeners.add(listener);
    signal.addEventListener('abort', () => {
      this.#listeners.delete(listener);
      if (this.#listeners.size > 0) return;
      this.#watching?.stop.abort();
      this.#watching = undefined;
    });
    if (!this.#watching) {
      const stop = new AbortController();
      const started = this.#ends().then((positions) => void this.#watch(positions, stop.signal));
      this.#watching = { started, stop };
    }
    await this.#watching.started;
  }

  #ends(): Promise<Position[]> {
    return Promise.all(
      SOURCES.map(async (source) => ({
        ...source,
        sequence: await this.host.broker.lastSequence(source.stream),
      })),
    );
  }

  async #watch(positions: Position[], signal: AbortSignal): Promise<void> {
    while (await pause(POLL_MS, signal)) {
      try {
        for (const position of positions) await this.#advance(position);
      } catch (error) {
        this.host.log.warn({ reason: toFailure(error).message }, 'a look for new forecasts failed');
      }
    }
  }

  async #advance(position: Position): Promise<void> {
    const end = await this.host.broker.lastSequence(position.stream);
    if (end === position.sequence) return;
    for (const outlook of await this.host.offload(newOutlooksTask, { ...position, end }))
      for (const listener of this.#listeners) listener(outlook);
    position.sequence = end;
  }
}
