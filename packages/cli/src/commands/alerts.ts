import { optional, PortentError, quote, text } from '@portent/domain';
import { defineCommand } from '../command.ts';
import { filterFrom, filterOptions } from '../remote/alert-filter.ts';
import { alertViews, wordAcknowledgement } from '../remote/alert-view.ts';
import { allPages, refuseFlags } from '../remote/listing.ts';

const ownOptions = {
  by: optional(text('NAME'), 'acknowledge: who takes it on (default: your user name)'),
};

export const command = defineCommand({
  arguments: [
    ['[action]', 'list or acknowledge'],
    ['[id]', 'the alert to acknowledge; the beginning of its id is enough'],
  ],
  options: { ...filterOptions, ...ownOptions },
  example: '--least-severity warning',
  async run([action = 'list', id], options, session, explicit) {
    const notifier = (await session.client()).api('NotifierService');
    if (action === 'list') {
      refuseFlags(ownOptions, explicit, 'acknowledge');
      const filter = filterFrom(options);
      return session.print(
        alertViews(await allPages('alerts', (page) => notifier.ListAlerts({ ...page, filter }))),
      );
    }
    if (action !== 'acknowledge')
      throw new PortentError('input', `The action must be one of list, acknowledge; found ${quote(action)}.`);
    if (id === undefined) throw new PortentError('input', 'Say what to acknowledge: acknowledge ID.');
    refuseFlags(filterOptions, explicit, 'list');
    const { USER, USERNAME } = process.env;
    const alert = await notifier.AcknowledgeAlert({ id, by: options.by ?? USER ?? USERNAME });
    await session.print({
      ...alertViews([alert]),
      json: () => alert,
      table: () => [`${alert.title} [${wordAcknowledgement(alert)} at ${alert.acknowledgeTime}]`],
    });
  },
});
