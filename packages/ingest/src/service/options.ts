import {
  duration,
  isId,
  listOf,
  optional,
  type OptionsOf,
  text,
  wholeNumber,
  withDefault,
} from '@portent/domain';
import type { Context } from '@portent/runtime/service';

/** Splits an entry of the form FEED=URL. Gives undefined if either half is not valid. */
export function parseFeedAddress(entry: string): { feed: string; url: string } | undefined {
  const [, feed = '', url = ''] = /^([^=]*)=(https?:\/\/.*)$/.exec(entry) ?? [];
  return isId(feed) && URL.canParse(url) ? { feed, url } : undefined;
}

const feedAddresses = listOf(
  text(
    'FEED=URL',
    "a feed's id, an equals sign and an HTTP address",
    (entry) => parseFeedAddress(entry) !== undefined,
  ),
);

export const ingestOptions = {
  gbfs: optional(feedAddresses, 'ingest: GBFS systems to poll, each by its gbfs.json'),
  open311: optional(
    feedAddresses,
    'ingest: Open311 services to poll, each by its requests.json or requests.xml',
  ),
  pollFloor: withDefault(duration, '10s', 'ingest: least time between polls, whatever ttl a feed gives'),
  pollTimeout: withDefault(duration, '15s', 'ingest: longest wait for a polled feed'),
  maxUploadMb: withDefault(wholeNumber(1), '4096', 'ingest: largest upload, in MiB'),
};

export type IngestOptions = OptionsOf<typeof ingestOptions>;
export type IngestContext = Context<IngestOptions>;
