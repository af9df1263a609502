import { optional, optionError, toggle, wholeNumber } from '@portent/domain';
import { printable } from '@portent/report/text';
import { defineCommand } from '../command.ts';
import { csvLines } from '../output/csv.ts';
import { ALERT_COLUMNS, alertLine, type NoticedAlert } from '../remote/alert-view.ts';
import { nameIn } from '../remote/listing.ts';
import { resumedNotices } from '../remote/resumed-notices.ts';
import { untilStopped } from '../stop-signal.ts';

const ownOptions = {
  all: toggle('begin with every notice that is still kept, and count none as read'),
  limit: optional(wholeNumber(1), 'stop after this many notices'),
  updates: toggle('without a subscription: show escalations in JSON and CSV too, as the table does'),
};

export const command = defineCommand({
  arguments: [['[subscription]', 'show its unread notices first (default: all alerts from now on)']],
  options: ownOptions,
  example: '--all --limit 3',
  async run([id], options, session) {
    const { all, limit = Infinity } = options;
    const { format } = session.options;
    if (id && !all && limit < Infinity)
      throw optionError('limit', "would drop a subscription's unread notices. Use it with --all.");
    if (id && options.updates)
      throw optionError(
        'updates',
        `is a setting of the subscription. Set it with: portent subscriptions edit ${id} --updates`,
      );
    const watch = {
      subscription: id && nameIn('subscriptions', id),
      all,
      updates: options.updates || format === 'table',
      tell: (text: string) => session.tell(text),
    };
    const notifier = (await session.client()).api('NotifierService');
    const line = (alert: NoticedAlert): string[] =>
      format === 'csv'
        ? [...csvLines([ALERT_COLUMNS.map((column) => column.cell(alert))])]
        : [`${format === 'json' ? JSON.stringify(alert) : printable(alertLine(alert))}\n`];
    async function* lines(signal: AbortSignal): AsyncGenerator<string> {
      if (format === 'csv') yield* csvLines([ALERT_COLUMNS.map(({ heading }) => heading.toLowerCase())]);
      let left = limit;
      for await (const alert of resumedNotices(notifier, watch, signal)) {
        yield* line(alert);
        if (--left === 0) return;
      }
    }
    await untilStopped((signal) => session.write(lines(signal)));
  },
});
