import { HOUR_MS } from '@portent/domain';
import {
  type Context,
  DatasetStore,
  type Handlers,
  keepRunning,
  pageOf,
  pause,
  POLL_SOURCES,
  type Service,
} from '@portent/runtime/service';
import { addressesIn, headersOf, parseHeaders } from './feed-addresses.ts';
import { pollGbfs } from './gbfs-poller.ts';
import { pollOpen311 } from './open311/poller.ts';
import { type IngestContext, type IngestOptions, parseIngestOptions } from './options.ts';
import { stopDroppedFeeds } from './polling.ts';
import { publishEvents } from './publish.ts';
import { readUpload, upload } from './upload.ts';

function ingestApi(context: IngestContext): Handlers<'IngestService'> {
  const store = new DatasetStore(context.broker);
  return {
    UploadDataset: ['write', (pieces, { signal }) => upload(context, pieces, signal)],
    ListDatasets: [
      'read',
      async (request) => {
        const [datasets, nextPageToken] = await pageOf(await store.records.ids(), request, (id) =>
          store.records.get(id),
        );
        return { datasets, nextPageToken };
      },
    ],
    GetDataset: ['read', ({ name }) => store.find(name, 'name')],
    DeleteDataset: [
      'write',
      async ({ name }) => {
        await store.delete(await store.find(name, 'name'));
        return {};
      },
    ],
    PublishEvents: [
      'write',
      async function* (batches) {
        for await (const batch of batches) yield await publishEvents(context, batch);
      },
    ],
  };
}

const POLLERS = { gbfs: pollGbfs, open311: pollOpen311 };

/** Each feed runs on its own, so that a fault in one restarts no other. */
async function pollFeeds(context: IngestContext): Promise<void> {
  const { options, signal } = context;
  const headers = parseHeaders(options.gbfsHeader ?? [], addressesIn(options.gbfs));
  const polling = POLL_SOURCES.flatMap((source) =>
    addressesIn(options[source]).map(({ feed, url }) => {
      const timeoutMs = options.pollTimeout.ms;
      const own = headersOf({ feed, url }, source === 'gbfs' ? headers : []);
      const access = { feed, source, headers: own, timeoutMs, signal };
      const pollFeed = (): Promise<void> => POLLERS[source](context, access, url);
      return keepRunning(context, pollFeed);
    }),
  );
  await Promise.all(polling);
}

async function sweepDatasets({ broker, settings, signal }: Context): Promise<void> {
  do await new DatasetStore(broker).sweep(Date.now(), settings.maxJobTime.ms);
  while (await pause(HOUR_MS / 6, signal));
}

export const service: Service<IngestOptions> = {
  name: 'ingest',
  parseOptions: parseIngestOptions,
  polledFeeds: ({ gbfs = [], open311 = [] }) => [...gbfs, ...open311].map((entry) => entry.split('=')[0]),
  apis: (host) => ({ IngestService: ingestApi(host) }),
  work: [readUpload],
  jobs: [],
  tasks: [],
  routines: [pollFeeds, stopDroppedFeeds, sweepDatasets],
};
