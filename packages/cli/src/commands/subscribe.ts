import { defineCommand } from '../command.ts';
import { subscriptionFrom, subscriptionOptions, subscriptionViews } from '../remote/subscription-options.ts';

export const command = defineCommand({
  arguments: [['<id>', 'a name for the subscription']],
  options: subscriptionOptions,
  example: 'day-shift --feed city --least-severity warning',
  async run([subscriptionId], options, session) {
    const notifier = (await session.client()).api('NotifierService');
    const subscription = subscriptionFrom(options);
    const created = await notifier.CreateSubscription({ subscriptionId, subscription });
    session.warn(...created.warnings);
    await session.print(subscriptionViews(created));
  },
});
