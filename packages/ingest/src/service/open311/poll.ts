// One poll of an Open311 service: its new requests, its changes, and a part of the review of older requests.
import { counted, DAY_MS, HOUR_MS, MINUTE_MS, rangesOf, type ReportBatch } from '@portent/domain';
import type { ServiceRequest } from '../../city/open311.ts';
import { PollError } from '../download.ts';
import type { PollOutcome } from '../polling.ts';
import { type ClientContext, isRefusal, Open311Client } from './client.ts';
import { isFinished, MAX_SPAN_MS, newScan, Pager, type SliceEnd } from './pager.ts';
import type { Progress, Scan } from './progress.ts';
import { quoteSafely } from './server-words.ts';
import { type Rejection, StoredReports } from './stored-reports.ts';

const INTERVAL_MS = 5 * MINUTE_MS;
/** Each poll looks this far back for new requests, and this far for changes. */
const OVERLAP_MS = DAY_MS;
const CHANGES_OVERLAP_MS = HOUR_MS;
/** How long a server that ignores or refuses updated_after is not asked for it. */
const CHANGES_REST_MS = HOUR_MS;
/** A review goes back 90 days, or to the oldest open report, but no further than this. */
const LONGEST_REVIEW_MS = 365 * DAY_MS;
/** The rest after a review grows with its cost, up to a day, so that a large city is not read without pause. */
const REST_PER_QUERY_MS = MINUTE_MS;
/** Changes and the review each get this many queries in a poll, so that new requests never wait long. */
const QUERIES_PER_POLL = 15;
/** A scan that has rejected this many rows and accepted none is not worth finishing. */
const HOPELESS_REJECTIONS = 1000;
const REPORTS_PER_BATCH = 1000;
const MAX_REMEMBERED_REJECTIONS = 10_000;

/** Where a feed's reports and its poller's progress are kept. */
export interface FeedStore {
  /** The batches that any process has stored since the last call. */
  newBatches(): AsyncIterable<ReportBatch>;
  append(batch: ReportBatch): Promise<void>;
  /** The first release kept only `completeMs`. */
  loadProgress(): Promise<Partial<Progress>>;
  saveProgress(progress: Progress): Promise<void>;
}

export interface PollContext extends ClientContext {
  store: FeedStore;
  countRejected(rows: number): void;
}

function wholeSeconds(ms: number): number {
  return 1000 * Math.floor(ms / 1000);
}

export class Open311Poll {
  readonly #pager: Pager;
  readonly #knownRejections = new Set<string>();
  #lastRejection = '';
  #nextChangesMs = 0;
  #nextReviewMs = 0;

  private constructor(
    readonly context: PollContext,
    readonly stored: StoredReports,
    readonly progress: Progress,
  ) {
    this.#pager = new Pager(new Open311Client(context, progress.pace, () => this.#save()));
  }

  /** Begins 90 days back, or where the feed was last polled. */
  static async resume(context: PollContext): Promise<Open311Poll> {
    const stored = new StoredReports();
    for await (const batch of context.store.newBatches()) stored.apply(batch);
    const saved = await context.store.loadProgress();
    const nowMs = wholeSeconds(context.clock.nowMs());
    const startMs =
      saved.completeMs === undefined
        ? nowMs - MAX_SPAN_MS
        : Math.min(nowMs - MAX_SPAN_MS, saved.completeMs, wholeSeconds(stored.oldestMs(() => true)));
    const pace = { isLimited: false, notBeforeMs: 0, sentMs: [] };
    const fresh = { startMs, completeMs: startMs, updatedMs: nowMs, scans: {}, pace };
    return new Open311Poll(context, stored, { ...fresh, ...saved });
  }

  async run(): Promise<PollOutcome> {
    const { clock, store } = this.context;
    for await (const batch of store.newBatches()) this.stored.apply(batch);
    const recent = await this.#readRecent();
    // The first poll has just read all there is.
    if (recent.startMs <= this.#reviewStartMs()) this.#restAfter(recent);
    else {
      await this.#readChanges();
      await this.#review();
    }
    return { waitMs: Math.max(0, recent.endMs + INTERVAL_MS - clock.nowMs()) };
  }

  /** Reads on from where the feed is complete. Only this moves that time, and only past slices that are whole. */
  async #readRecent(): Promise<Scan> {
    const { progress } = this;
    const startMs = Math.max(progress.startMs, progress.completeMs - OVERLAP_MS);
    const scan = (progress.scans.recent ??= newScan('requested', startMs, this.#nowMs()));
    const isAllRejected = (): boolean => scan.rejected > 0 && scan.accepted === 0;
    while (!isFinished(scan) && !(isAllRejected() && scan.rejected >= HOPELESS_REJECTIONS)) {
      const slice = await this.#step(scan);
      if (slice && !isAllRejected()) {
        const completeMs = Math.max(progress.completeMs, slice.toMs);
        await this.context.store.append({ reports: [], completeMs });
        progress.completeMs = completeMs;
      }
      await this.#save();
    }
    progress.scans.recent = undefined;
    await this.#save();
    if (isAllRejected())
      throw new PollError(
        `Every request that the server lists was rejected.${this.#lastRejection} Tell the feed's publisher.`,
      );
    return scan;
  }

  /** Asks for what was updated. Where the server cannot tell, the review finds it later. */
  async #readChanges(): Promise<void> {
    const { progress } = this;
    if (this.#nowMs() < this.#nextChangesMs) return;
    const startMs = progress.updatedMs - CHANGES_OVERLAP_MS;
    const scan = (progress.scans.changes ??= newScan('updated', startMs, this.#nowMs()));
    let isHonoured = true;
    for (let queries = 0; queries < QUERIES_PER_POLL && isHonoured && !isFinished(scan); queries++) {
      try {
        await this.#step(scan);
        isHonoured = !this.#pager.ignoresSpan(scan);
      } catch (error) {
        if (!(error instanceof PollError) || error.status === 0 || isRefusal(error)) throw error;
        this.context.warn('updated_after failed, so changes are found by reading again', error.message);
        isHonoured = false;
      }
      if (!isHonoured) this.#nextChangesMs = this.#nowMs() + CHANGES_REST_MS;
      await this.#save();
    }
    if (isHonoured && !isFinished(scan)) return;
    progress.updatedMs = scan.endMs;
    progress.scans.changes = undefined;
    await this.#save();
  }

  /** Reads older requests again, for those that were listed late and for changes that updated_after did not give. */
  async #review(): Promise<void> {
    const { progress } = this;
    if (!progress.scans.review && this.#nowMs() < this.#nextReviewMs) return;
    const endMs = progress.completeMs - OVERLAP_MS;
    const scan = (progress.scans.review ??= newScan('requested', this.#reviewStartMs(), endMs));
    for (let queries = 0; queries < QUERIES_PER_POLL && !isFinished(scan); queries++) {
      await this.#step(scan);
      await this.#save();
    }
    if (!isFinished(scan)) return;
    this.#restAfter(scan);
    progress.scans.review = undefined;
    await this.#save();
  }

  #reviewStartMs(): number {
    const nowMs = this.#nowMs();
    const earliestMs = Math.max(this.progress.startMs, nowMs - LONGEST_REVIEW_MS);
    const oldestOpenMs = wholeSeconds(this.stored.oldestMs(({ open }) => open === true));
    return Math.max(earliestMs, Math.min(nowMs - MAX_SPAN_MS, oldestOpenMs));
  }

  #restAfter({ queries }: Scan): void {
    this.#nextReviewMs = this.#nowMs() + Math.min(DAY_MS, queries * REST_PER_QUERY_MS);
  }

  async #step(scan: Scan): Promise<SliceEnd | undefined> {
    const slice = await this.#pager.step(scan, (requests) => this.#take(scan, requests));
    if (slice?.ids && scan.by === 'requested')
      await this.#append([], this.stored.vanished(slice.fromMs, slice.toMs, slice.ids));
    return slice;
  }

  async #take(scan: Scan, requests: ServiceRequest[]): Promise<void> {
    // The few old requests that happen to change would make the years before the feed look almost empty.
    const fromMs = scan.by === 'updated' ? this.progress.startMs : 0;
    const changes = this.stored.changesIn(requests, this.context.clock.nowMs(), fromMs);
    await this.#append(changes.reports, changes.withdrawn);
    scan.accepted += changes.accepted;
    scan.rejected += changes.rejections.length;
    this.#tell(changes.rejections);
  }

  async #append(reports: ReportBatch['reports'], withdrawn: string[]): Promise<void> {
    const size = Math.max(reports.length, withdrawn.length);
    for (const { start, end } of size > 0 ? rangesOf(size, REPORTS_PER_BATCH) : []) {
      const batch = {
        reports: reports.slice(start, end),
        withdrawn: withdrawn.slice(start, end),
        completeMs: this.progress.completeMs,
        isUnordered: true,
      };
      await this.context.store.append(batch);
      this.stored.apply(batch);
    }
  }

  /** Logs and counts each rejected request once, although it comes with every poll. */
  #tell(rejections: Rejection[]): void {
    const word = ({ request: { id, time }, reason }: Rejection): string => {
      const [shownId, shownTime] = [id, time].map((text) => quoteSafely(text, this.#pager.client.secrets));
      return ` In the one with the id ${shownId} and the requested_datetime ${shownTime}, ${reason}.`;
    };
    const known = this.#knownRejections;
    const unknown = rejections.filter(({ request }) => !known.has(JSON.stringify(request)));
    if (rejections.length > 0) this.#lastRejection = word(rejections[0]);
    if (unknown.length === 0) return;
    if (known.size > MAX_REMEMBERED_REJECTIONS) known.clear();
    for (const { request } of unknown) known.add(JSON.stringify(request));
    this.context.countRejected(unknown.length);
    const reason = `${counted(unknown.length, 'request')} cannot be stored.${word(unknown[0])}`;
    this.context.warn('requests were rejected', reason);
  }

  #nowMs(): number {
    return wholeSeconds(this.context.clock.nowMs());
  }

  #save(): Promise<void> {
    return this.context.store.saveProgress(this.progress);
  }
}
