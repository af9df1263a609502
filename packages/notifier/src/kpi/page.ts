import * as Plot from '@observablehq/plot';
import {
  AT_RISK,
  counted,
  dangerOf,
  type Condition,
  grouped,
  percent,
  riskOf,
  SEVERITIES,
  type StationForecast,
} from '@portent/domain';
import {
  bullets,
  chart,
  COLOURS,
  figures,
  html,
  legend,
  Markup,
  page,
  type PageContext,
  section,
  sideBySide,
  sortableTable,
  swatch,
  table,
} from '@portent/report';
import { choropleth, commonestCategories } from './choropleth.ts';
import type { Kpi, KpiResult } from './result.ts';

export interface Dashboard {
  kpi?: KpiResult;
  alerts: Pick<Condition, 'severity' | 'title' | 'because'>[];
  forecasts?: StationForecast[];
}

const PALETTE = ['#6e7781', ...Object.values(COLOURS)];
const MAX_LINES = 5;
const MAX_TREND_PERIODS = 120;
const MAX_ROWS = 500;
const MAX_TICKS = 5;

function trends(kpis: Kpi[]): Markup {
  const city = kpis.filter(
    ({ level, subcategory, partial }) => level === 'city' && subcategory === null && !partial,
  );
  const periods = [...new Set(city.map(({ period }) => period))].slice(-MAX_TREND_PERIODS);
  const categories = [null, ...commonestCategories(kpis, MAX_LINES)];
  const lines = categories.map((category, index) => {
    const points = periods.map((period) => [
      period,
      city.find((kpi) => kpi.period === period && kpi.category === category)?.count ?? 0,
    ]);
    return Plot.line(points, {
      stroke: PALETTE[index],
      strokeWidth: 2,
      marker: periods.length < 30 ? 'dot' : null,
    });
  });
  return html`${legend(...categories.map((category, index) => swatch(PALETTE[index], category ?? 'All reports', '━')))}
  ${chart('Reports in each period', {
    height: 400,
    marginLeft: 50,
    x: {
      type: 'point',
      domain: periods,
      ticks: periods.filter((_, at) => at % Math.ceil(periods.length / MAX_TICKS) === 0),
      label: null,
    },
    y: { label: 'Reports', grid: true, zero: true },
    marks: lines,
  })}`;
}

export function dashboardBody({ kpi, alerts, forecasts = [] }: Dashboard, context: PageContext): Markup {
  const atRisk = forecasts.filter((forecast) => riskOf(forecast) >= AT_RISK);
  const shown = alerts
    .toSorted((a, b) => SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity))
    .slice(0, MAX_ROWS);
  const tiles: [string, string][] = [[grouped(alerts.length), alerts.length === 1 ? 'alert' : 'alerts']];
  if (kpi) tiles.push([grouped(kpi.reports), 'reports'], [grouped(kpi.unassigned), 'in no area']);
  if (forecasts.length > 0) tiles.push([grouped(atRisk.length), 'stations at risk']);
  return html`
    ${figures(...tiles)}
    ${
      kpi &&
      kpi.kpis.length > 0 &&
      sideBySide(
        kpi.outlines.length > 0 &&
          section(
            'Areas',
            'Small counts swing widely: trust the alerts more than the colours.',
            choropleth(kpi, context),
          ),
        section('Trends', 'The whole city, in whole periods.', trends(kpi.kpis)),
      )
    }
    ${section(
      'Alerts',
      shown.length < alerts.length ? `The first ${counted(MAX_ROWS, 'alert')}.` : 'Most severe first.',
      sortableTable(shown, [
        { heading: 'Severity', cell: ({ severity }) => severity },
        { heading: 'Alert', cell: ({ title }) => title },
        { heading: 'Why', cell: ({ because }) => bullets(because) },
      ]),
    )}
    ${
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
    }
  `;
}

export function dashboard(content: Dashboard, context: PageContext): string {
  const period = content.kpi?.lastPeriod;
  return page(
    'City dashboard',
    period ? `The last whole period is ${period}.` : '',
    context,
    dashboardBody(content, context),
  );
}
