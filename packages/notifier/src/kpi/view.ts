import { counted, grouped, percent, SLOTS } from '@portent/domain';
import { type TextColumn, textTable, type Views } from '@portent/report/text';
import type { Kpi, KpiAlert, KpiResult } from './result.ts';
import { wordEstimate } from './wording.ts';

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
  'expected',
] as const;

type CsvColumn = [heading: string, cell: (kpi: Kpi) => string | number | boolean | null];

const CSV_COLUMNS: CsvColumn[] = [
  ...FIELDS.map((name): CsvColumn => [name, (kpi) => kpi[name]]),
  ['low', ({ interval }) => interval?.[0] ?? null],
  ['high', ({ interval }) => interval?.[1] ?? null],
  ['medianDaysToClose', ({ medianDaysToClose }) => medianDaysToClose],
  ['open', ({ open }) => open],
  ['workingDays', ({ byDayKind }) => byDayKind?.working ?? null],
  ['holidays', ({ byDayKind }) => byDayKind?.holiday ?? null],
  ...SLOTS.map((slot): CsvColumn => [slot, ({ bySlot }) => bySlot?.[slot] ?? null]),
];

// With these, and a few rules, the view fits one screen.
const CHANGES_SHOWN = 4;
const RULES_SHOWN = 3;
const PLACES_SHOWN = 8;

function* changeLines(changes: KpiAlert[]): Generator<string> {
  for (const { severity, title, because, related } of changes) {
    const others = related.length > 0 ? [`it explains ${counted(related.length, 'other change')}`] : [];
    yield `  ${severity.padEnd(8)}  ${title}`;
    yield `            ${[...because.filter((reason) => !reason.startsWith('adjusted p-value')), ...others].join('; ')}`;
  }
}

/** Of the rules about one place and topic, the one with the most reports. The others narrow it to some time. */
function plainestRules(rules: KpiAlert[]): KpiAlert[] {
  const plainest = new Map<string, KpiAlert>();
  for (const rule of rules) {
    const key = JSON.stringify([rule.level, rule.area, rule.category, rule.subcategory]);
    if (rule.values.count > (plainest.get(key)?.values.count ?? 0)) plainest.set(key, rule);
  }
  return [...plainest.values()];
}

/** The changes of the last whole period, or else the latest ones before it, and then its rules. */
export function* alertLines({ alerts, lastPeriod }: KpiResult): Generator<string> {
  const changes = alerts.filter(({ kind }) => kind === 'kpi');
  const latest = changes.filter(({ period }) => period === lastPeriod);
  const earlier = changes.length - latest.length;
  const own = latest.length === 0 ? 'No alert' : counted(latest.length, 'alert');
  const listed = latest.length > 0 ? ':' : `. The latest ${earlier === 1 ? 'is' : 'are'}:`;
  yield `${own} for ${lastPeriod ?? 'now'}, and ${earlier === 0 ? 'none' : grouped(earlier)} for earlier periods${changes.length > 0 ? listed : '.'}`;
  yield* changeLines(
    latest.length > 0 ? latest.slice(0, CHANGES_SHOWN) : changes.slice(0, CHANGES_SHOWN / 2),
  );
  if (latest.length > CHANGES_SHOWN) yield `  and ${latest.length - CHANGES_SHOWN} more`;
  const rules = plainestRules(alerts.filter(({ kind }) => kind === 'rule'));
  if (rules.length === 0) return;
  yield 'What stands out in a place:';
  for (const { title, because } of rules.slice(0, RULES_SHOWN)) yield `  ${title}: ${because[0]}`;
}

/** A column of numbers, or none if no row has a value. */
function columnOf(
  rows: Kpi[],
  heading: string,
  cell: (kpi: Kpi) => string | null | undefined,
): TextColumn<Kpi>[] {
  return rows.some((row) => cell(row)) ? [{ heading, isNumber: true, cell: (row) => cell(row) ?? '-' }] : [];
}

function* placeLines({ kpis, lastPeriod, baseline }: KpiResult): Generator<string> {
  const period = lastPeriod ?? kpis.at(-1)?.period;
  const totals = kpis
    .filter((kpi) => kpi.period === period && kpi.category === null)
    .sort((a, b) => b.count - a.count);
  const rows = totals.slice(0, PLACES_SHOWN);
  const isPrevious = baseline === 'previous';
  const scope =
    totals.length > rows.length ? `, in the ${rows.length} busiest of ${grouped(totals.length)} places` : '';
  yield `All reports in ${period}${lastPeriod ? '' : ', a part of it'}${scope}. JSON, CSV and --report have every period and category.`;
  yield* textTable<Kpi>(rows, [
    {
      heading: 'Place',
      cell: ({ area, level }) => (level === 'area' ? area! : `${area ?? 'All'} (${level})`),
    },
    { heading: 'Reports', isNumber: true, cell: ({ count }) => grouped(count) },
    ...columnOf(rows, 'Expected', ({ expected }) =>
      isPrevious || expected === null ? null : wordEstimate(expected),
    ),
    ...columnOf(rows, 'Usual range', ({ interval }) =>
      isPrevious ? null : interval?.map(grouped).join(' to '),
    ),
    ...columnOf(rows, 'Before', ({ previousCount }) =>
      previousCount === null ? null : grouped(previousCount),
    ),
    ...columnOf(rows, 'Change', ({ change }) => (isPrevious && change !== null ? percent(change, 1) : null)),
    ...columnOf(rows, 'Adjusted p', ({ adjustedPValue }) => (isPrevious ? adjustedPValue?.toFixed(3) : null)),
    ...columnOf(rows, 'Per 1,000', ({ incidence }) => incidence?.toFixed(3)),
    ...columnOf(rows, 'Days to close', ({ medianDaysToClose: days }) =>
      days === null ? null : wordEstimate(days),
    ),
    ...columnOf(rows, 'Open', ({ open }) => (open === null ? null : grouped(open))),
  ]);
}

export function kpiViews(result: KpiResult): Views {
  return {
    json: () => ({ ...result, outlines: undefined }),
    table: () => [...alertLines(result), '', ...placeLines(result)],
    csv: () => [
      CSV_COLUMNS.map(([heading]) => heading),
      ...result.kpis.map((kpi) => CSV_COLUMNS.map(([, cell]) => cell(kpi))),
    ],
  };
}
