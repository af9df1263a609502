import {
  MAX_BATCH_EVENTS,
  MINUTE_MS,
  parseOptions,
  rangesOf,
  type ReadingBatch,
  type Station,
} from '@portent/domain';
import { field, parseJson } from '../files/json.ts';
import { Ledger } from '../ledger.ts';
import { gbfsKind, gbfsStations } from '../stations/gbfs.ts';
import { StatusReader } from '../stations/gbfs-status.ts';
import { readingsOptions } from '../stations/station-columns.ts';
import { collateStations } from '../stations/station-list.ts';
import type { IngestContext } from './options.ts';
import { PollClock } from './poll-clock.ts';
import { download, keepPolling } from './polling.ts';
import { storeBatch } from './publish.ts';

/** Discovery and the list of stations rarely change, though many give a ttl of 0. */
const LEAST_DIRECTORY_AGE_MS = 10 * MINUTE_MS;

async function fetchJson(context: IngestContext, url: string): Promise<unknown> {
  return parseJson('The feed', new TextDecoder().decode(await download(context, url)));
}

function ttlMs(document: unknown): number {
  return 1000 * Math.max(0, Number(field(document, 'ttl')) || 0);
}

/** Version 3 lists its feeds directly. Earlier ones do so for each language, and the first serves. */
function feedUrl(discovery: unknown, name: string, base: string): string | undefined {
  const data = field(discovery, 'data');
  const feeds = [data, ...Object.keys(data ?? {}).map((language) => field(data, language))]
    .map((entry) => field(entry, 'feeds'))
    .find(Array.isArray);
  const url = field(
    feeds?.find((feed) => field(feed, 'name') === name),
    'url',
  );
  return typeof url === 'string' ? new URL(url, base).href : undefined;
}

/** Stores the list of stations, and gives the address of their status. */
async function discover(
  context: IngestContext,
  feed: string,
  url: string,
): Promise<{ statusUrl: string; untilMs: number }> {
  const discovery = await fetchJson(context, url);
  const statusUrl = gbfsKind(discovery) === 'status' ? url : feedUrl(discovery, 'station_status', url);
  if (!statusUrl) throw new Error('its discovery file lists no station_status');
  const informationUrl = feedUrl(discovery, 'station_information', url);
  if (informationUrl) {
    await fetchJson(context, informationUrl).then(
      (information) =>
        context.broker
          .records<Station[]>('stations')
          .put(feed, collateStations(gbfsStations(information), new Ledger(feed))),
      () => context.log.warn({ feed }, 'station_information cannot be read, so stations may lack names'),
    );
  }
  return { statusUrl, untilMs: Date.now() + Math.max(LEAST_DIRECTORY_AGE_MS, ttlMs(discovery)) };
}

async function storeSnapshot(
  context: IngestContext,
  feed: string,
  status: unknown,
  timeMs: number,
): Promise<void> {
  const ledger = new Ledger(feed);
  const reader = new StatusReader(parseOptions(readingsOptions, {}), ledger);
  const readings = reader.read(status, 'station_status', { ms: timeMs, isEstimated: false });
  if (readings.length === 0) throw new Error('station_status holds no usable reading');
  for (const { start, end } of rangesOf(readings.length, MAX_BATCH_EVENTS)) {
    const some = readings.slice(start, end);
    const batch: ReadingBatch = {
      stations: some.map(({ id }) => id),
      timesMs: some.map(() => timeMs),
      bikes: some.map(({ bikes }) => bikes),
      docks: some.map(({ docks }) => docks),
      completeMs: end === readings.length ? timeMs : undefined,
    };
    context.count(
      'events',
      (await storeBatch(context, 'readings', feed, batch)) ? 'duplicate' : 'accepted',
      some.length,
    );
  }
  context.count('events', 'rejected', ledger.rows - readings.length);
  if (ledger.rows > readings.length)
    context.log.info(
      { feed, count: ledger.rows - readings.length, skipped: ledger.report().skipped },
      'readings were skipped',
    );
}

/** Replicas each poll, and JetStream drops the repeats. */
export function pollGbfs(context: IngestContext, feed: string, url: string): Promise<void> {
  let directory: { statusUrl: string; untilMs: number } | undefined;
  const clock = new PollClock((message) => context.log.warn({ feed }, message));
  return keepPolling(context, feed, async () => {
    const known =
      directory && directory.untilMs > Date.now() ? directory : await discover(context, feed, url);
    // Forgotten if this poll fails, since the address may have moved.
    directory = undefined;
    const status = await fetchJson(context, known.statusUrl);
    await clock.ifNew(status, Date.now(), (timeMs) => storeSnapshot(context, feed, status, timeMs));
    directory = known;
    return ttlMs(status);
  });
}
