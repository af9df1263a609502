import {
  duration,
  optional,
  type OptionsOf,
  parseOptions,
  type RawOptions,
  wholeNumber,
  withDefault,
} from '@portent/domain';
import type { Context } from '@portent/runtime/service';
import { addressesIn, feedAddresses, feedHeaders, parseHeaders } from './feed-addresses.ts';

export const ingestOptions = {
  gbfs: optional(feedAddresses, 'ingest: GBFS systems to poll, each by its gbfs.json'),
  gbfsHeader: optional(
    feedHeaders,
    "ingest: a header, such as a key, for that feed's own origin, or with FEED@ORIGIN for another; may be repeated",
  ),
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

/** Checks ingest's options, each alone and against the others, and fills in the defaults. */
export function parseIngestOptions(rawOptions: RawOptions): IngestOptions {
  const options = parseOptions(ingestOptions, rawOptions);
  parseHeaders(options.gbfsHeader ?? [], addressesIn(options.gbfs));
  return options;
}
