import { HOUR_MS, parseOptions } from '@portent/domain';
import {
  type Context,
  DatasetStore,
  type Handlers,
  pageOf,
  pause,
  type Service,
} from '@portent/runtime/service';
import { pollGbfs } from './gbfs-poller.ts';
import { pollOpen311 } from './open311-poller.ts';
import { type IngestContext, ingestOptions, type IngestOptions, parseFeedAddress } from './options.ts';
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

async function pollFeeds(context: IngestContext): Promise<void> {
  const { gbfs = [], open311 = [] } = context.options;
  const each = (entries: string[], poll: typeof pollGbfs): Promise<void>[] =>
    entries
      .flatMap((entry) => parseFeedAddress(entry) ?? [])
      .map(({ feed, url }) => poll(context, feed, url));
  await Promise.all([...each(gbfs, pollGbfs), ...each(open311, pollOpen311)]);
}

async function sweepDatasets({ broker, settings, signal }: Context): Promise<void> {
  do await new DatasetStore(broker).sweep(Date.now(), settings.maxJobTime.ms);
  while (await pause(HOUR_MS / 6, signal));
}

export const service: Service<IngestOptions> = {
  name: 'ingest',
  parseOptions: (rawOptions) => parseOptions(ingestOptions, rawOptions),
  polledFeeds: ({ gbfs = [], open311 = [] }) => [...gbfs, ...open311].map((entry) => entry.split('=')[0]),
  apis: (host) => ({ IngestService: ingestApi(host) }),
  work: [readUpload],
  jobs: [],
  tasks: [],
  routines: [pollFeeds, sweepDatasets],
};
