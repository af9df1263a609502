import { counted, percent } from '@portent/domain';
import { textTable, type Views } from '@portent/report/text';
import type { Kpi, KpiAlert, KpiResult } from './result.ts';

const FIELDS = [
  'area',
  'level',
  'category',
  'subcategory',
  'period',
  'partial',
  'count',
  'previousCount',
  'incidence',
  'change',
  'severity',
  'pValue',
  'adjustedPValue',
] as const;

export function* alertLines({ alerts, lastPeriod }: KpiResult): Generator<string> {
  const latest = alerts.filter(({ period }) => period === lastPeriod);
  yield `${counted(latest.length, 'alert')} for ${lastPeriod ?? 'now'}, and ${alerts.length - latest.length} for earlier periods`;
  if (latest.length === 0) return;
  yield* textTable<KpiAlert>(latest, [
    { heading: 'Severity', cell: ({ severity }) => severity },
    { heading: 'Alert', cell: ({ title }) => title },
    { heading: 'Why', cell: ({ because }) => because.join('; ') },
  ]);
}

function* kpiLines(result: KpiResult): Generator<string> {
  const period = result.lastPeriod ?? result.kpis.at(-1)?.period;
  yield `All reports in ${period}${result.lastPeriod ? '' : ', a part of it'}. JSON and CSV have every period and category.`;
  yield* textTable<Kpi>(
    result.kpis.filter((kpi) => kpi.period === period && kpi.category === null),
    [
      {
        heading: 'Place',
        cell: ({ area, level }) => (level === 'area' ? area! : `${area ?? 'All'} (${level})`),
      },
      { heading: 'Reports', isNumber: true, cell: ({ count }) => String(count) },
      { heading: 'Before', isNumber: true, cell: ({ previousCount }) => String(previousCount ?? '-') },
      { heading: 'Per 1,000', isNumber: true, cell: ({ incidence }) => incidence?.toFixed(3) ?? '-' },
      {
        heading: 'Change',
        isNumber: true,
        cell: ({ change }) => (change === null ? '-' : percent(change, 1)),
      },
      { heading: 'Size', cell: ({ severity }) => severity ?? '' },
      {
        heading: 'Adjusted p',
        isNumber: true,
        cell: ({ adjustedPValue }) => adjustedPValue?.toFixed(3) ?? '-',
      },
    ],
  );
  yield '';
  yield* alertLines(result);
}

export function kpiViews(result: KpiResult): Views {
  return {
    json: () => ({ ...result, outlines: undefined }),
    table: () => kpiLines(result),
    csv: () => [[...FIELDS], ...result.kpis.map((kpi) => FIELDS.map((name) => kpi[name]))],
  };
}
