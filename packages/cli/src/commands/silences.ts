import { duration, optional, text, withDefault } from '@portent/domain';
import { defineCommand } from '../command.ts';
import { filterFrom, filterOptions, wordFilter } from '../remote/alert-filter.ts';
import { act, allPages, listViews } from '../remote/listing.ts';

const ownOptions = {
  for: withDefault(duration, '1h', 'add: how long it lasts'),
  comment: optional(text('TEXT'), 'add: why'),
};

export const command = defineCommand({
  arguments: [
    ['[action]', 'list, add or end'],
    ['[name]', 'the silence to end'],
  ],
  options: { ...ownOptions, ...filterOptions },
  example: 'add --places 101,102 --for 2h --comment roadworks',
  async run(args, options, session) {
    const { for: length, comment } = options;
    const notifier = (await session.client()).api('NotifierService');
    await act(args[0] === 'add' ? ['add', ''] : args, 'silences', {
      add: () => notifier.CreateSilence({ filter: filterFrom(options), duration: length, comment }),
      end: (name) => notifier.DeleteSilence({ name }),
    });
    await session.print(
      listViews('silences', await allPages('silences', notifier.ListSilences), [
        { heading: 'Name', cell: ({ name }) => name },
        { heading: 'Alerts', cell: ({ filter }) => wordFilter(filter) },
        { heading: 'Until', cell: ({ endTime }) => endTime ?? '' },
        { heading: 'Comment', cell: ({ comment }) => comment },
      ]),
    );
  },
});
