import { compareText } from '@portent/domain';
import { defineCommand } from '../command.ts';
import { filterFrom, filterOptions } from '../remote/alert-filter.ts';
import { ALERT_COLUMNS } from '../remote/alert-view.ts';
import { allPages, listViews } from '../remote/listing.ts';

export const command = defineCommand({
  arguments: [],
  options: filterOptions,
  example: '--least-severity warning',
  async run(_, options, session) {
    const notifier = (await session.client()).api('NotifierService');
    const alerts = await allPages('alerts', (page) =>
      notifier.ListAlerts({ ...page, filter: filterFrom(options) }),
    );
    await session.print(
      listViews(
        'alerts',
        alerts.sort((a, b) => compareText(b.startTime ?? '', a.startTime ?? '')),
        ALERT_COLUMNS,
      ),
    );
  },
});
