import { duration, listOf, optional, optionError, quote, text, withDefault } from '@portent/domain';
import type { Stub } from '@portent/runtime/client';
import { defineCommand } from '../command.ts';
import { filterFrom, filterOptions, wordFilter } from '../remote/alert-filter.ts';
import { act, allPages, listViews } from '../remote/listing.ts';

const ownOptions = {
  for: withDefault(duration, '1h', 'add: how long it lasts'),
  comment: optional(text('TEXT'), 'add: why'),
  alerts: optional(listOf(text('ID')), 'add: only these firing alerts; the beginning of an id is enough'),
};

async function wholeIds(notifier: Stub<'NotifierService'>, prefixes: string[]): Promise<string[]> {
  const firing = await allPages('alerts', notifier.ListAlerts);
  return prefixes.map((prefix) => {
    const found = firing.filter(({ id }) => id.startsWith(prefix));
    if (found.length === 1) return found[0].id;
    throw optionError(
      'alerts',
      `must name one firing alert with each id; ${found.length} begin with ${quote(prefix)}.`,
    );
  });
}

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
      async add() {
        const alertIds = options.alerts && (await wholeIds(notifier, options.alerts));
        await notifier.CreateSilence({
          filter: { ...filterFrom(options), alertIds },
          duration: length,
          comment,
        });
      },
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
