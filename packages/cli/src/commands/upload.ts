import { type DatasetKind, oneOf, optionError, parseOptions, withDefault } from '@portent/domain';
import { READERS, readOptions } from '@portent/ingest';
import type { Command } from '../command.ts';
import { listViews } from '../remote/listing.ts';
import { unusedReadingFlag } from '../remote/reading-flags.ts';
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
    const { kind } = parseOptions(options, given);
    const unused = unusedReadingFlag(given, [kind]);
    if (unused) throw optionError(unused, `does not apply to --kind ${kind}.`);
    const dataset = await uploadFiles(
      await session.client(),
      { datasetId: id.replace(/^datasets\//, ''), kind },
      paths,
      given,
    );
    session.account(dataset.report!);
    await session.print({ ...listViews('datasets', [dataset], DATASET_COLUMNS), json: () => dataset });
  },
};
