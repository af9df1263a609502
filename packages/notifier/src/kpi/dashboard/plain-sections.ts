// The dashboard as tables, for a reader whose browser runs no script.
import { counted, grouped } from '@portent/domain';
import {
  bullets,
  type Column,
  type Content,
  figures,
  html,
  type Markup,
  section,
  sideBySide,
  table,
} from '@portent/report';
import { type Baseline, baselineOf, comparedOf } from '../reference.ts';
import type { Kpi, KpiAlert, KpiResult } from '../result.ts';
import { wordEstimate } from '../wording.ts';

const MAX_PERIODS = 24;
const MAX_ROWS = 100;
const MAX_RELATED = 10;

function kpiTable(kpis: Kpi[], heading: string, name: (kpi: Kpi) => Content, baseline: Baseline): Markup {
  const measures: [string, (kpi: Kpi) => number | null | undefined, (value: number) => string][] = [
    ['Reports', ({ count }) => count, grouped],
    [
      baseline === 'previous' ? 'Before' : 'Expected',
      (kpi) => comparedOf(kpi, baseline).reference,
      wordEstimate,
    ],
    ['Per 1,000', ({ incidence }) => incidence, (value) => grouped(Number(value.toPrecision(2)))],
    ['Days to close', ({ medianDaysToClose }) => medianDaysToClose, wordEstimate],
    ['Open', ({ open }) => open, grouped],
  ];
  const columns = measures
    .filter(([, valueOf]) => kpis.some((kpi) => typeof valueOf(kpi) === 'number'))
    .map(([title, valueOf, word]): Column<Kpi> => {
      const cell = (kpi: Kpi): string => (typeof valueOf(kpi) === 'number' ? word(valueOf(kpi)!) : '–');
      return { heading: title, isNumber: true, cell };
    });
  return table(kpis, [{ heading, cell: name }, ...columns]);
}

/** The first release's alerts have no related changes. */
function whyOf({ because, related = [] }: KpiAlert): Markup {
  const folded = html`<details>
    <summary>${counted(related.length, 'related change')}</summary>
    ${bullets(related.slice(0, MAX_RELATED).map(({ title }) => title))}
  </details>`;
  return html`${bullets(because)}${related.length > 0 && folded}`;
}

export function plainSections(result: KpiResult): Markup {
  const { kpis, alerts, reports, unassigned } = result;
  const baseline = baselineOf(result);
  const period = result.lastPeriod ?? kpis.at(-1)?.period;
  const latest = kpis
    .filter((kpi) => kpi.period === period && kpi.subcategory === null)
    .sort((a, b) => b.count - a.count);
  const ranking = (title: string, heading: string, rows: Kpi[]): Content =>
    rows.length > 0 &&
    section(
      title,
      rows.length > MAX_ROWS ? `The ${MAX_ROWS} with most reports in ${period}.` : `In ${period}.`,
      kpiTable(rows.slice(0, MAX_ROWS), heading, ({ area, category }) => area ?? category, baseline),
    );
  const totalsOf = (level: Kpi['level']): Kpi[] =>
    latest.filter((kpi) => kpi.level === level && kpi.category === null);
  const trend = kpis.filter(
    ({ level, category, partial }) => level === 'city' && category === null && !partial,
  );
  const categories = latest.filter(({ level, category }) => level === 'city' && category !== null);
  return html`
    ${figures([grouped(alerts.length), alerts.length === 1 ? 'alert' : 'alerts'], [grouped(reports), 'reports'], [grouped(unassigned), 'in no area'])}
    ${sideBySide(
      section(
        'Trends',
        'The whole city, in its last whole periods.',
        kpiTable(trend.slice(-MAX_PERIODS).reverse(), 'Period', (kpi) => kpi.period, baseline),
      ),
      ranking('Districts', 'District', totalsOf('district')),
      ranking('Areas', 'Area', totalsOf('area')),
      ranking('Categories', 'Category', categories),
    )}
    ${section(
      'Alerts',
      alerts.length > MAX_ROWS ? `The latest ${MAX_ROWS}.` : 'Latest first.',
      table(alerts.slice(0, MAX_ROWS), [
        { heading: 'Severity', cell: ({ severity }) => severity },
        { heading: 'Alert', cell: ({ title }) => title },
        { heading: 'Why', cell: whyOf },
      ]),
    )}
  `;
}
