import { CITY_ASSETS } from '@portent/console/city-assets';
import {
  AT_RISK,
  type Condition,
  counted,
  dangerOf,
  percent,
  riskOf,
  type StationForecast,
} from '@portent/domain';
import {
  bullets,
  type Content,
  html,
  jsonScript,
  type Markup,
  page,
  type PageContext,
  section,
  table,
  tileSource,
} from '@portent/report';
import { isAboutReports } from '../alerts/roles.ts';
import { packCity } from './dashboard/pack-city.ts';
import { plainSections } from './dashboard/plain-sections.ts';
import type { KpiResult } from './result.ts';

export interface Dashboard {
  kpi?: KpiResult;
  /** Those that the KPIs do not hold themselves, such as of a silent feed, are listed above them. */
  alerts: Pick<Condition, 'kind' | 'severity' | 'title' | 'because'>[];
  forecasts?: StationForecast[];
}

const MAX_ROWS = 500;
const TITLE = 'City dashboard';

function otherAlerts({ kpi, alerts }: Dashboard): Content {
  const others = alerts.filter((alert) => !kpi || !isAboutReports(alert));
  return (
    (others.length > 0 || !kpi) &&
    section(
      kpi ? 'Alerts of the feed' : 'Alerts',
      others.length > MAX_ROWS ? `The first ${MAX_ROWS}.` : '',
      table(others.slice(0, MAX_ROWS), [
        { heading: 'Severity', cell: ({ severity }) => severity },
        { heading: 'Alert', cell: ({ title }) => title },
        { heading: 'Why', cell: ({ because }) => bullets(because) },
      ]),
    )
  );
}

function stationsAtRisk({ forecasts = [] }: Dashboard): Content {
  const atRisk = forecasts.filter((forecast) => riskOf(forecast) >= AT_RISK);
  return (
    forecasts.length > 0 &&
    section(
      'Stations at risk',
      `For ${forecasts[0].validAt}.`,
      table(atRisk.slice(0, MAX_ROWS), [
        { heading: 'Station', cell: ({ station, name }) => name ?? station },
        {
          heading: 'Risk',
          isNumber: true,
          cell: (forecast) => `${percent(riskOf(forecast))} ${dangerOf(forecast)}`,
        },
        { heading: 'Why', cell: ({ because }) => bullets(because) },
      ]),
    )
  );
}

/** The dashboard for a reader without scripts. */
export function dashboardBody(content: Dashboard): Markup {
  return html`${otherAlerts(content)} ${content.kpi && plainSections(content.kpi)} ${stationsAtRisk(content)}`;
}

function summaryOf({ reports, lastPeriod }: KpiResult): string {
  return `${counted(reports, 'report')}.${lastPeriod ? ` The last whole period is ${lastPeriod}.` : ''}`;
}

export function dashboard(content: Dashboard, context: PageContext): string {
  const { kpi } = content;
  if (!kpi?.kpis.length) return page(TITLE, '', context, dashboardBody(content));
  const { data, leftOut } = packCity(kpi);
  const lacksRings = kpi.outlines.length > 0 && !data.places.some(({ rings }) => rings);
  const body = html`
    ${lacksRings && html`<p class="notice">The map will be here after the next evaluation.</p>`}
    ${otherAlerts(content)}
    <div id="city">${jsonScript({ ...data, tiles: tileSource(context) })}</div>
    <noscript>${plainSections(kpi)}</noscript>
    ${stationsAtRisk(content)}
    ${
      leftOut.length > 0 &&
      section(
        'Left out',
        'These are not in this page, to keep it small. The JSON of portent kpi has them.',
        bullets(leftOut),
      )
    }
  `;
  return page(TITLE, summaryOf(kpi), context, body, CITY_ASSETS);
}
