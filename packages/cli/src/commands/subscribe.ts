import type { Command } from '../command.ts';
import { filterFrom, filterOptions } from '../remote/alert-filter.ts';
import { listViews } from '../remote/listing.ts';
import { SUBSCRIPTION_COLUMNS } from './subscriptions.ts';

export const command: Command = {
  arguments: [['<id>', 'a name for the subscription']],
  options: filterOptions,
  example: 'night-shift --feed city --least-severity warning',
  async run([subscriptionId], given, session) {
    const notifier = (await session.client()).api('NotifierService');
    const subscription = await notifier.CreateSubscription({
      subscriptionId,
      subscription: { filter: filterFrom(given) },
    });
    await session.print({
      ...listViews('subscriptions', [subscription], SUBSCRIPTION_COLUMNS),
      json: () => subscription,
    });
  },
};
