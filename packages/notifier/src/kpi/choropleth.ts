import { counted, percent } from '@portent/domain';
import {
  html,
  leafletMap,
  type LegendEntry,
  type MapContext,
  type MapFrame,
  type MapPolygon,
  type Markup,
} from '@portent/report';
import type { Kpi, KpiResult } from './result.ts';

/** Brewer's purple to orange, which the colour-blind can tell apart. */
const CHANGES: [number, string, string][] = [
  [-0.25, '#5e3c99', 'down over 25%'],
  [-0.05, '#b2abd2', 'down 5 to 25%'],
  [0.05, '#f0f0f0', 'within 5%'],
  [0.25, '#fdb863', 'up 5 to 25%'],
  [Infinity, '#e66101', 'up over 25%'],
];
const AMOUNTS = ['#eff3ff', '#bdd7e7', '#6baed6', '#3182bd', '#08519c'];
const BLANK = '#ffffff';
const MAX_PERIODS = 24;
const MAX_CATEGORIES = 12;

export function commonestCategories(kpis: Kpi[], limit: number): string[] {
  const totals = new Map<string, number>();
  for (const { level, category, subcategory, count } of kpis)
    if (level === 'city' && category !== null && subcategory === null)
      totals.set(category, (totals.get(category) ?? 0) + count);
  return [...totals]
    .sort((a, b) => b[1] - a[1])
    .slice(0, limit)
    .map(([category]) => category);
}

function wordKpi(kpi: Kpi | undefined): string {
  const parts = [
    counted(kpi?.count ?? 0, 'report'),
    kpi?.incidence && `${kpi.incidence.toPrecision(2)} per 1,000`,
    kpi?.change && `${kpi.change > 0 ? '+' : ''}${percent(kpi.change)}`,
  ];
  return parts.filter(Boolean).join(', ');
}

function square(colour: string, label: string): LegendEntry {
  return { colour, label, shape: 'square' };
}

/** One choice of period and category, as two frames: the change and the amount. */
function framesOf(areas: string[], kpis: Kpi[]): MapFrame[] {
  const own = areas.map((area) => kpis.find((kpi) => kpi.area === area));
  const hasIncidence = own.some((kpi) => typeof kpi?.incidence === 'number');
  const amounts = own.map((kpi) => (hasIncidence && kpi ? kpi.incidence : (kpi?.count ?? 0)));
  const step = (Math.max(...amounts.map(Number)) || 1) / AMOUNTS.length;
  const changeOf = (kpi: Kpi | undefined): string =>
    kpi?.severity ? CHANGES.find(([bound]) => (kpi.change ?? Infinity) <= bound)![1] : BLANK;
  const amountOf = (amount: number | null): string =>
    amount === null ? BLANK : AMOUNTS[Math.min(AMOUNTS.length - 1, Math.floor(amount / step))];
  const notes = own.map(wordKpi);
  const unit = hasIncidence ? ' per 1,000' : '';
  const legend = AMOUNTS.map((colour, at) =>
    square(colour, `to ${Number(((at + 1) * step).toPrecision(2))}${unit}`),
  );
  return [
    { polygons: { colours: own.map(changeOf), notes } },
    { polygons: { colours: amounts.map(amountOf), notes }, legend },
  ];
}

export function choropleth({ kpis, outlines, lastPeriod }: KpiResult, context: MapContext): Markup {
  if (outlines.some(({ rings }) => !rings))
    return html`<p>The map will be here after the next evaluation.</p>`;
  const periods = [...new Set(kpis.map(({ period }) => period))].slice(-MAX_PERIODS);
  const categories = [null, ...commonestCategories(kpis, MAX_CATEGORIES)];
  const areas = outlines.map(({ area }) => area);
  const frames = periods.flatMap((period) => {
    const own = kpis.filter(
      (kpi) => kpi.period === period && kpi.level === 'area' && kpi.subcategory === null,
    );
    return categories.flatMap((category) =>
      framesOf(
        areas,
        own.filter((kpi) => kpi.category === category),
      ),
    );
  });
  const polygons = outlines.map(({ area, rings = [] }): MapPolygon => ({
    label: area,
    rings: rings.map(({ lons, lats }) => lons.map((lon, corner) => [lon, lats[corner]])),
  }));
  const wordPeriod = (period: string): string =>
    kpis.some((kpi) => kpi.period === period && kpi.partial) ? `${period} (in part)` : period;
  const initial =
    lastPeriod && periods.includes(lastPeriod) ? periods.indexOf(lastPeriod) : periods.length - 1;
  return leafletMap(
    {
      description: 'Map of the areas',
      polygons,
      legend: [...CHANGES.map(([, colour, label]) => square(colour, label)), square(BLANK, 'not compared')],
      controls: [
        { label: 'Period', kind: 'menu', choices: periods.map(wordPeriod), initial },
        { label: 'Category', kind: 'menu', choices: categories.map((category) => category ?? 'All reports') },
        { label: 'Measure', kind: 'menu', choices: ['Change', 'Amount'] },
      ],
      frames,
    },
    context,
  );
}
