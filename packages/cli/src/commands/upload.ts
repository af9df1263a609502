import { type DatasetKind, oneOf, parseOptions, withDefault } from '@portent/domain';
import { READERS, readOptions } from '@portent/ingest';
import type { Command } from '../command.ts';
import { listViews } from '../remote/listing.ts';
import { uploadFiles } from '../remote/upload.ts';
import { DATASET_COLUMNS } from './datasets.ts';

const options = {
  kind: withDefault(oneOf(...(Object.keys(READERS) as DatasetKind[])), 'readings', 'what the files hold'),
};

export const command: Command = {
  arguments: [
    ['<id>', 'the dataset becomes datasets/ID'],
    ['<files...>', 'files or folders'],
  ],
  options: { ...options, ...readOptions },
  example: 'history portent-demo/simulated-readings.csv',
  async run([id, ...paths], given, session) {
    const dataset = await uploadFiles(
      await session.client(),
      { datasetId: id.replace(/^datasets\//, ''), ...parseOptions(options, given) },
      paths,
      given,
    );
    session.account(dataset.report!);
    await session.print({ ...listViews('datasets', [dataset], DATASET_COLUMNS), json: () => dataset });
  },
};
