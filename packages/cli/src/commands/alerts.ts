import { compareText } from '@portent/domain';
import type { Command } from '../command.ts';
import { filterFrom, filterOptions } from '../remote/alert-filter.ts';
import { allPages, listViews } from '../remote/listing.ts';
import { ALERT_COLUMNS } from '../views/alerts.ts';

export const command: Command = {
  arguments: [],
  options: filterOptions,
  example: '--least-severity warning',
  async run(_, given, session) {
    const notifier = (await session.client()).api('NotifierService');
    const alerts = await allPages('alerts', (page) =>
      notifier.ListAlerts({ ...page, filter: filterFrom(given) }),
    );
    await session.print(
      listViews(
        'alerts',
        alerts.sort((a, b) => compareText(b.startTime ?? '', a.startTime ?? '')),
        ALERT_COLUMNS,
      ),
    );
  },
};
