// Takes a scan through its slices and pages. Servers differ in whether they page and in where they cut an answer
// short, and none says so, so both are told from the answers.
import { DAY_MS } from '@portent/domain';
import type { ServiceRequest } from '../../city/open311.ts';
import { parseTime } from '../../table/time-text.ts';
import { isBadQuery, type Open311Client } from './client.ts';
import type { Scan } from './progress.ts';
import { idsOf } from './stored-reports.ts';

/** The longest span that GeoReport allows in one query. */
export const MAX_SPAN_MS = 90 * DAY_MS;
/** The most requests that GeoReport gives for one query. */
const MAX_ROWS = 1000;
/** No server cuts its answers shorter than this. */
const LEAST_CAP = 10;
/** An answer of a multiple of this many rows looks cut short. */
const ROUND_ROWS = 50;
/** A slice with more pages is halved, so that a server whose pages never end cannot hold a scan at one place. */
const MAX_PAGES = 5000;
/** Slices overlap by this much, for servers that leave out the ends of a span. */
const SECOND_MS = 1000;

/** What this process has read of a slice. */
interface Slice {
  ids: Set<string>;
  /** How many of these lie outside the slice. */
  outside: number;
  lastPageRows: number;
  isFromFirstPage: boolean;
}

export interface SliceEnd {
  fromMs: number;
  toMs: number;
  /** All that the server lists in the slice, if that is known. */
  ids: Set<string> | undefined;
}

export function newScan(by: Scan['by'], startMs: number, endMs: number): Scan {
  const counts = { page: 0, rows: 0, queries: 0, accepted: 0, rejected: 0 };
  return { by, startMs, endMs, sliceMs: startMs, widthMs: MAX_SPAN_MS, ...counts };
}

export function isFinished({ sliceMs, endMs }: Scan): boolean {
  return sliceMs >= endMs;
}

export class Pager {
  readonly #slices = new WeakMap<Scan, Slice>();
  /** A shorter answer than the longest so far cannot have been cut short. */
  #longestPage = 0;
  #forgetMs = 0;
  /** Page 1 is the page that comes without a number. Some servers count from 0. */
  #countsFromOne = false;

  constructor(readonly client: Open311Client) {}

  /** Whether most of what came for the present slice does not belong in it. */
  ignoresSpan(scan: Scan): boolean {
    const slice = this.#slices.get(scan);
    return slice !== undefined && 2 * slice.outside > slice.ids.size;
  }

  /** Sends one query, and moves the scan on once `take` has stored the answer. Tells if that has ended a slice. */
  async step(scan: Scan, take: (requests: ServiceRequest[]) => Promise<void>): Promise<SliceEnd | undefined> {
    const { by, page } = scan;
    const toMs = Math.min(scan.endMs, scan.sliceMs + scan.widthMs);
    const fromMs = Math.max(scan.sliceMs - SECOND_MS, toMs - MAX_SPAN_MS);
    const slice = this.#sliceOf(scan);
    const requests = await this.client.requests({ by, fromMs, toMs, page }).catch((error: unknown) => {
      if (page > 0 && isBadQuery(error)) return undefined;
      throw error;
    });
    scan.queries++;
    const ids = idsOf(requests ?? []);
    const unseen = requests?.filter((_, row) => !slice.ids.has(ids[row])) ?? [];
    if (requests && unseen.length > 0 && page <= MAX_PAGES) {
      await take(requests);
      for (const id of ids) slice.ids.add(id);
      slice.outside += unseen.filter((request) => {
        const { ms } = parseTime(by === 'updated' ? request.updated : request.time, 'mdy');
        return !(ms >= fromMs && ms <= toMs + SECOND_MS);
      }).length;
      slice.lastPageRows = requests.length;
      this.#longestPage = Math.max(this.#longestPage, requests.length);
      scan.rows += requests.length;
      scan.page = page === 0 && this.#countsFromOne ? 2 : page + 1;
      return undefined;
    }
    if (page === 1 && ids.length > 0) {
      this.#countsFromOne = true;
      scan.page = 2;
      return undefined;
    }
    return this.#endSlice(scan, slice, toMs, requests?.length === 0);
  }

  #sliceOf(scan: Scan): Slice {
    const known = this.#slices.get(scan);
    if (known && scan.page > 0) return known;
    const nowMs = this.client.context.clock.nowMs();
    // A server may lower its cap.
    if (nowMs >= this.#forgetMs) {
      this.#longestPage = 0;
      this.#forgetMs = nowMs + DAY_MS;
    }
    const isFromFirstPage = scan.page === 0;
    const slice = { ids: new Set<string>(), outside: 0, lastPageRows: Infinity, isFromFirstPage };
    this.#slices.set(scan, slice);
    return slice;
  }

  /** Pages that end in a repeat or an error prove nothing, and nor does an empty one after a round number of rows. */
  #mayBeCut({ rows, page }: Scan, { lastPageRows }: Slice, endedEmpty: boolean): boolean {
    const wasFull = lastPageRows >= Math.max(LEAST_CAP, this.#longestPage);
    if (!endedEmpty) return wasFull || page > MAX_PAGES;
    return rows === MAX_ROWS || (wasFull && rows === lastPageRows && rows % ROUND_ROWS === 0);
  }

  /** A slice that may have been cut short is read again in halves, if that can help. */
  #endSlice(scan: Scan, slice: Slice, toMs: number, endedEmpty: boolean): SliceEnd | undefined {
    const { sliceMs: fromMs, rows } = scan;
    const mayBeCut = this.#mayBeCut(scan, slice, endedEmpty);
    scan.page = 0;
    scan.rows = 0;
    if (mayBeCut && toMs - fromMs > SECOND_MS && !this.ignoresSpan(scan)) {
      scan.widthMs = SECOND_MS * Math.ceil((toMs - fromMs) / (2 * SECOND_MS));
      return undefined;
    }
    if (mayBeCut && rows % ROUND_ROWS === 0)
      this.client.context.warn(
        'some requests may be missing',
        `The server gives ${rows} requests, and no others for a later page or a shorter span.`,
      );
    scan.sliceMs = toMs;
    if (3 * rows <= this.#longestPage) scan.widthMs = Math.min(MAX_SPAN_MS, 2 * scan.widthMs);
    return { fromMs, toMs, ids: slice.isFromFirstPage && !mayBeCut ? slice.ids : undefined };
  }
}
