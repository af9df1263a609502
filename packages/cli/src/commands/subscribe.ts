import { optional, text } from '@portent/domain';
import { defineCommand } from '../command.ts';
import { filterFrom, filterOptions } from '../remote/alert-filter.ts';
import { listViews } from '../remote/listing.ts';
import { SUBSCRIPTION_COLUMNS } from './subscriptions.ts';

const ownOptions = {
  role: optional(text('TEXT'), 'what the subscriber does, such as mayor'),
  email: optional(text('ADDRESS'), 'also mail digests here'),
  webhook: optional(text('URL'), 'also post each notice here, signed with PORTENT_WEBHOOK_SECRET'),
};

export const command = defineCommand({
  arguments: [['<id>', 'a name for the subscription']],
  options: { ...filterOptions, ...ownOptions },
  example: 'day-shift --feed city --least-severity warning',
  async run([subscriptionId], options, session) {
    const notifier = (await session.client()).api('NotifierService');
    const { role, email, webhook: url } = options;
    const webhook = url ? { url, secret: process.env.PORTENT_WEBHOOK_SECRET } : null;
    const subscription = await notifier.CreateSubscription({
      subscriptionId,
      subscription: { filter: filterFrom(options), role, email, webhook },
    });
    await session.print({
      ...listViews('subscriptions', [subscription], SUBSCRIPTION_COLUMNS),
      json: () => subscription,
    });
  },
});
