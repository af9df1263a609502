import type { TextColumn } from '@portent/report/text';
import type { ResponseOf } from '@portent/runtime/client';
import { defineCommand } from '../command.ts';
import { act, allPages, listViews } from '../remote/listing.ts';

export const DATASET_COLUMNS: TextColumn<ResponseOf<'IngestService', 'GetDataset'>>[] = [
  { heading: 'Name', cell: ({ name }) => name },
  { heading: 'Kind', cell: ({ kind }) => kind ?? '' },
  { heading: 'Rows', isNumber: true, cell: ({ report }) => String(report?.rows) },
  { heading: 'Created', cell: ({ createTime }) => createTime ?? '' },
  { heading: 'Source', cell: ({ report }) => report?.source ?? '' },
];

export const command = defineCommand({
  arguments: [
    ['[action]', 'list or delete'],
    ['[name]', 'the dataset'],
  ],
  options: {},
  example: 'list',
  async run(args, _, session) {
    const ingest = (await session.client()).api('IngestService');
    await act(args, 'datasets', { delete: (name) => ingest.DeleteDataset({ name }) });
    await session.print(
      listViews('datasets', await allPages('datasets', ingest.ListDatasets), DATASET_COLUMNS),
    );
  },
});
