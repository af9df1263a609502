import type { TextColumn } from '@portent/report/text';
import type { ResponseOf } from '@portent/runtime/client';
import { defineCommand } from '../command.ts';
import { wordFilter } from '../remote/alert-filter.ts';
import { act, allPages, listViews } from '../remote/listing.ts';

export const SUBSCRIPTION_COLUMNS: TextColumn<ResponseOf<'NotifierService', 'GetSubscription'>>[] = [
  { heading: 'Name', cell: ({ name }) => name },
  { heading: 'Alerts', cell: ({ filter }) => wordFilter(filter) },
  { heading: 'Stream', cell: ({ inbox }) => inbox?.stream ?? '' },
  { heading: 'Consumer', cell: ({ inbox }) => inbox?.consumer ?? '' },
];

export const command = defineCommand({
  arguments: [
    ['[action]', 'list, delete, or failures for what could not be delivered'],
    ['[name]', 'the subscription'],
  ],
  options: {},
  example: 'list',
  async run(args, _, session) {
    const notifier = (await session.client()).api('NotifierService');
    if (args[0] === 'failures') {
      return session.print(
        listViews('failures', await allPages('failures', notifier.ListDeliveryFailures), [
          { heading: 'Subscription', cell: ({ subscription, channel }) => `${subscription} ${channel}` },
          { heading: 'Time', cell: ({ time }) => time ?? '' },
          {
            heading: 'Reason',
            cell: ({ reason, attempts, gaveUp }) =>
              `${reason}; ${gaveUp ? 'gave up' : 'still trying'} after ${attempts}`,
          },
          { heading: 'Alert', cell: ({ title }) => title },
        ]),
      );
    }
    await act(args, 'subscriptions', { delete: (name) => notifier.DeleteSubscription({ name }) });
    await session.print(
      listViews(
        'subscriptions',
        await allPages('subscriptions', notifier.ListSubscriptions),
        SUBSCRIPTION_COLUMNS,
      ),
    );
  },
});
