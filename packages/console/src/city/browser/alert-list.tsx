import { counted } from '@portent/domain';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { CityAlert } from '../city-data.ts';
import type { PartProps } from './city.ts';

const PAGE_SIZE = 25;

function AlertEntry({ city, selection, select, alert }: PartProps & { alert: CityAlert }): VNode {
  const { severity, title, because, related, moreRelated, column } = alert;
  const period = city.data.periods.indexOf(alert.period);
  const link = ({ place, topic, title: words }: Pick<CityAlert, 'place' | 'topic' | 'title'>): VNode => {
    const show = (): void => {
      select({ place, topic, ...(period >= 0 && { period }) });
      document.getElementById('city')!.scrollIntoView();
    };
    return (
      <button type="button" class="link" onClick={show}>
        {words}
      </button>
    );
  };
  return (
    <li>
      <div>
        <span class={`severity ${severity}`}>{column === null ? `${severity}, rule` : severity}</span>
        <b>{link({ ...alert, title })}</b>
      </div>
      <ul class="muted">
        {because.map((reason) => (
          <li>{reason}</li>
        ))}
      </ul>
      {related.length > 0 && (
        <details open={!city.isWithin(alert, selection)}>
          <summary>{counted(related.length + moreRelated, 'related change')}</summary>
          <ul>
            {related.map((change) => (
              <li>{link(change)}</li>
            ))}
            {moreRelated > 0 && <li>and {counted(moreRelated, 'weaker one')}</li>}
          </ul>
        </details>
      )}
    </li>
  );
}

/** The alerts of the selection, from the selected period back. */
export function AlertList(props: PartProps): VNode {
  const { city, selection, select } = props;
  const [limit, setLimit] = useState(PAGE_SIZE);
  const { periods, lastPeriod } = city.data;
  const period = periods[selection.period];
  const all = city.alertsWithin(selection);
  const alerts = period === lastPeriod ? all : all.filter((alert) => alert.period <= period);
  const later = all.length - alerts.length;
  const shown = alerts.slice(0, limit);
  return (
    <section>
      <h2>Alerts</h2>
      <p class="muted">
        {city.seriesName(selection)}: {counted(alerts.length, 'alert')}
        {later > 0 && ` up to ${period}`}
        {alerts.length > 1 && ', latest first'}.{' '}
        {later > 0 && (
          <button
            type="button"
            class="link"
            onClick={() => select({ period: periods.indexOf(all[0].period) })}
          >
            Show the {counted(later, 'later one')}
          </button>
        )}
      </p>
      {[...new Set(shown.map((alert) => alert.period))].map((each) => (
        <div key={each} class="alerts">
          <h3>{each}</h3>
          <ul>
            {shown.map(
              (alert) => alert.period === each && <AlertEntry key={alert.title} {...props} alert={alert} />,
            )}
          </ul>
        </div>
      ))}
      {alerts.length > limit && (
        <button type="button" onClick={() => setLimit(2 * limit)}>
          Show more
        </button>
      )}
    </section>
  );
}
