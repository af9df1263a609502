import { DAY_MS, formatInstant, type LiveReport, MINUTE_MS, rangesOf } from '@portent/domain';
import { cursorsIn } from '@portent/runtime/service';
import { parseOpen311 } from '../city/open311.ts';
import { parseTime } from '../table/time-text.ts';
import { download, type FeedAccess, PollError } from './download.ts';
import type { IngestContext } from './options.ts';
import { keepPolling } from './polling.ts';
import { storeReports } from './publish.ts';

/** The longest span that GeoReport allows in one query. */
const MAX_SPAN_MS = 90 * DAY_MS;
/** The most requests that GeoReport gives in one answer. */
const MAX_ROWS = 1000;
/** Each poll looks this far back, for requests that were entered late. */
const OVERLAP_MS = DAY_MS;

async function query(access: FeedAccess, url: string, fromMs: number, toMs: number): Promise<LiveReport[]> {
  const address = new URL(url);
  address.searchParams.set('start_date', formatInstant(fromMs));
  address.searchParams.set('end_date', formatInstant(toMs));
  const text = await download(access, 'the service requests', address.href);
  // The parser's message may quote the answer, and that may repeat a key.
  const written = await parseOpen311('The feed', text).catch(() => {
    throw new PollError(
      "The answer is not a list of Open311 requests. Give --open311 the service's requests.json or requests.xml.",
    );
  });
  return written.map(({ id, category, time, lat, lon }) => {
    const { ms, isZoned } = parseTime(time, 'mdy');
    return {
      id,
      category,
      subcategory: '',
      area: '',
      time: isZoned && ms > 0 ? formatInstant(ms) : null,
      lat: Number(lat) || null,
      lon: Number(lon) || null,
    };
  });
}

/** A full answer may have been cut short, so its span is asked for again in halves. Gives them in time order. */
async function* spans(
  access: FeedAccess,
  url: string,
  fromMs: number,
  toMs: number,
): AsyncGenerator<{ reports: LiveReport[]; toMs: number }> {
  const reports = await query(access, url, fromMs, toMs);
  const middleMs = 1000 * Math.floor((fromMs + toMs) / 2000);
  if (reports.length < MAX_ROWS || middleMs === fromMs) {
    yield { reports, toMs };
    return;
  }
  yield* spans(access, url, fromMs, middleMs);
  yield* spans(access, url, middleMs, toMs);
}

/** Begins 90 days back, or where the feed was last polled. A report that is stored twice counts once, by its id. */
export function pollOpen311(context: IngestContext, access: FeedAccess, url: string): Promise<void> {
  const { feed } = access;
  const cursors = cursorsIn(context.broker);
  let stored = new Set<string>();
  return keepPolling(context, access, () => async () => {
    const nowMs = 1000 * Math.floor(Date.now() / 1000);
    const fromMs = ((await cursors.get(feed)) ?? nowMs - MAX_SPAN_MS + OVERLAP_MS) - OVERLAP_MS;
    const seen = new Set<string>();
    for await (const { reports, toMs } of spans(access, url, fromMs, Math.min(nowMs, fromMs + MAX_SPAN_MS))) {
      // A request without an id is known by its content.
      const named = reports.map((report) => ({
        ...report,
        id: report.id || JSON.stringify(report).slice(0, 200),
      }));
      const fresh: LiveReport[] = [];
      for (const report of named) {
        if (!seen.has(report.id) && !stored.has(report.id)) fresh.push(report);
        seen.add(report.id);
      }
      for (const { start, end } of rangesOf(fresh.length, MAX_ROWS))
        await storeReports(context, feed, fresh.slice(start, end), undefined);
      await storeReports(context, feed, [], toMs);
      await cursors.put(feed, toMs);
    }
    stored = seen;
    return { waitMs: 5 * MINUTE_MS };
  });
}
