import { optional, optionError, toggle, wholeNumber } from '@portent/domain';
import { printable } from '@portent/report/text';
import { defineCommand } from '../command.ts';
import { csvLines } from '../output/csv.ts';
import { ALERT_COLUMNS, alertLine, type SentAlert } from '../remote/alert-view.ts';
import { nameIn } from '../remote/listing.ts';
import { untilStopped } from '../stop-signal.ts';

const ownOptions = {
  all: toggle('begin with every notice that is still kept, and count none as read'),
  limit: optional(wholeNumber(1), 'stop after this many notices'),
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
    const notifier = (await session.client()).api('NotifierService');
    const line = (alert: SentAlert): string[] =>
      format === 'csv'
        ? [...csvLines([ALERT_COLUMNS.map((column) => column.cell(alert))])]
        : [`${format === 'json' ? JSON.stringify(alert) : printable(alertLine(alert))}\n`];
    async function* lines(signal: AbortSignal): AsyncGenerator<string> {
      if (format === 'csv') yield* csvLines([ALERT_COLUMNS.map(({ heading }) => heading.toLowerCase())]);
      let left = limit;
      try {
        for await (const { alert } of notifier.WatchAlerts(
          { subscription: id && nameIn('subscriptions', id), afterSequence: all ? 0 : null },
          signal,
        )) {
          yield* line(alert!);
          if (--left === 0) return;
        }
      } catch (error) {
        if (!signal.aborted) throw error;
      }
    }
    await untilStopped((signal) => session.write(lines(signal)));
  },
});
