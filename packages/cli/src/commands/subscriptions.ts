import {
  explicitOf,
  type ExplicitOptions,
  flagOf,
  listOf,
  oneOf,
  optional,
  optionError,
  snakeCase,
} from '@portent/domain';
import { defineCommand } from '../command.ts';
import { filterOptions } from '../remote/alert-filter.ts';
import { act, allPages, listViews, refuseFlags } from '../remote/listing.ts';
import {
  SUBSCRIPTION_COLUMNS,
  subscriptionFrom,
  subscriptionOptions,
  subscriptionViews,
} from '../remote/subscription-options.ts';

/** Each setting by the word of its flag. */
const SETTINGS = new Map(Object.keys(subscriptionOptions).map((name) => [flagOf(name).slice(2), name]));

const editOptions = {
  ...subscriptionOptions,
  clear: optional(listOf(oneOf(...SETTINGS.keys())), 'edit: remove these settings'),
};

/** The field mask of an edit. A setting that is cleared is named in it, and sent without a value. */
function pathsOf(explicit: ExplicitOptions<typeof editOptions>): string[] {
  const set = Object.keys(explicitOf(subscriptionOptions, explicit));
  const cleared = (explicit.clear ?? []).map((word) => SETTINGS.get(word)!);
  const both = set.find((name) => cleared.includes(name));
  if (both) throw optionError(both, 'cannot be set and cleared at once.');
  // Without a secret at hand, a webhook that moves keeps the one that it has.
  const keepsSecret = explicit.webhook !== undefined && !process.env.PORTENT_WEBHOOK_SECRET;
  return [...set, ...cleared].map((name) => {
    if (name === 'webhook' && keepsSecret) return 'webhook.url';
    return snakeCase(name in filterOptions ? `filter.${name}` : name);
  });
}

export const command = defineCommand({
  arguments: [
    ['[action]', 'list, edit, delete, or failures for what could not be delivered'],
    ['[name]', 'the subscription'],
  ],
  options: editOptions,
  example: 'list',
  async run(args, options, session, explicit) {
    const notifier = (await session.client()).api('NotifierService');
    if (args[0] !== 'edit') refuseFlags(editOptions, explicit, 'edit');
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
    await act(args, 'subscriptions', {
      async edit(name) {
        const subscription = { ...subscriptionFrom(options), name };
        const updateMask = { paths: pathsOf(explicit) };
        const updated = await notifier.UpdateSubscription({ subscription, updateMask });
        session.warn(...updated.warnings);
        await session.print(subscriptionViews(updated));
      },
      delete: (name) => notifier.DeleteSubscription({ name }),
    });
    if (args[0] === 'edit') return;
    await session.print(
      listViews(
        'subscriptions',
        await allPages('subscriptions', notifier.ListSubscriptions),
        SUBSCRIPTION_COLUMNS,
      ),
    );
  },
});
