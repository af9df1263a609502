import {
  aboutToTurn,
  type Alert,
  concernOf,
  formatClock,
  formatLocal,
  percent,
  riskOf,
  type StationForecast,
  TimeZone,
  turnOf,
} from '@portent/domain';
import { bullets, type Content, html, type Markup, section, table } from '@portent/report';

export interface PlainContent {
  feeds: string[];
  feed: string | undefined;
  outlook?: { at: string; timezone: string | null; forecasts: StationForecast[] };
  alerts: Pick<Alert, 'severity' | 'title' | 'because'>[];
  /** The body of the city dashboard, which has the alerts itself. */
  dashboard?: Content;
}

const MAX_ROWS = 200;

function turningSection({ at, timezone, forecasts }: NonNullable<PlainContent['outlook']>): Markup {
  const zone = new TimeZone(timezone ?? 'UTC');
  return section(
    'About to turn',
    `As of ${formatLocal(at, zone.name)} (${zone.name}), soonest first.`,
    table(aboutToTurn(forecasts).slice(0, MAX_ROWS), [
      {
        heading: 'When',
        cell: (forecast) => {
          const turn = turnOf(forecast);
          return turn ? formatClock(turn.atMs, Date.parse(at), zone) : 'perhaps';
        },
      },
      { heading: 'Station', cell: ({ name, station }) => name ?? station },
      { heading: 'Risk', cell: (forecast) => `${percent(riskOf(forecast))} ${concernOf(forecast)}` },
      { heading: 'Why', cell: ({ because }) => bullets(because) },
    ]),
  );
}

function alertSection(alerts: PlainContent['alerts']): Markup {
  return section(
    'Alerts',
    alerts.length > MAX_ROWS ? `The first ${MAX_ROWS} of ${alerts.length}.` : 'All that are firing.',
    table(alerts.slice(0, MAX_ROWS), [
      { heading: 'Severity', cell: ({ severity }) => severity },
      { heading: 'Alert', cell: ({ title }) => title },
      { heading: 'Why', cell: ({ because }) => bullets(because) },
    ]),
  );
}

/** What the console shows to a reader without scripts. */
export function plainBody({ feeds, feed, outlook, alerts, dashboard }: PlainContent): Markup {
  const links = feeds.map((id) => html`<a href="?feed=${encodeURIComponent(id)}">${id}</a>`);
  return html`<h1>Portent${feed && `: ${feed}`}</h1>
    <p class="muted">Without JavaScript this page has no map, and does not update itself.</p>
    ${feeds.length > 1 && html`<nav class="legend">${links}</nav>`}
    <main>
      ${!outlook && !dashboard && html`<p class="notice">There are no forecasts or KPIs yet.</p>`}
      ${outlook && turningSection(outlook)} ${dashboard ?? alertSection(alerts)}
    </main>`;
}
