import { grouped, percent } from '@portent/domain';
import { html, legend, Markup, swatch } from '@portent/report';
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

function wordKpi(area: string, kpi: Kpi | undefined): string {
  const parts = [
    grouped(kpi?.count ?? 0),
    kpi?.incidence && `${kpi.incidence.toPrecision(2)} per 1,000`,
    kpi?.change && `${kpi.change > 0 ? '+' : ''}${percent(kpi.change)}`,
  ];
  return `${area}: ${parts.filter(Boolean).join(', ')}`;
}

/** One choice of period and category: each area's text, and its colour and the legend in both measures. */
function frameOf(areas: string[], kpis: Kpi[]): object {
  const own = areas.map((area) => kpis.find((kpi) => kpi.area === area));
  const hasIncidence = own.some((kpi) => typeof kpi?.incidence === 'number');
  const amounts = own.map((kpi) => (hasIncidence && kpi ? kpi.incidence : (kpi?.count ?? 0)));
  const step = (Math.max(...amounts.map(Number)) || 1) / AMOUNTS.length;
  const changeOf = (kpi: Kpi | undefined): string =>
    kpi?.severity ? CHANGES.find(([bound]) => (kpi.change ?? Infinity) <= bound)![1] : BLANK;
  return {
    texts: areas.map((area, at) => wordKpi(area, own[at])),
    change: own.map(changeOf),
    amount: amounts.map((amount) =>
      amount === null ? BLANK : AMOUNTS[Math.min(AMOUNTS.length - 1, Math.floor(amount / step))],
    ),
    bounds: AMOUNTS.map(
      (_, at) =>
        `to ${Number(((at + 1) * step).toPrecision(2))}${hasIncidence && at === AMOUNTS.length - 1 ? ' per 1,000' : ''}`,
    ),
  };
}

export function choropleth({ kpis, outlines, lastPeriod }: KpiResult): Markup {
  const periods = [...new Set(kpis.map(({ period }) => period))].slice(-MAX_PERIODS);
  const categories = [null, ...commonestCategories(kpis, MAX_CATEGORIES)];
  const areas = outlines.map(({ area }) => area);
  const frames = periods.map((period) => {
    const own = kpis.filter(
      (kpi) => kpi.period === period && kpi.level === 'area' && kpi.subcategory === null,
    );
    return categories.map((category) =>
      frameOf(
        areas,
        own.filter((kpi) => kpi.category === category),
      ),
    );
  });
  const [width, height] = [/[ML](\d+)/g, / (\d+)/g].map((pattern) =>
    outlines.reduce(
      (most, { path }) => [...path.matchAll(pattern)].reduce((own, [, value]) => Math.max(own, +value), most),
      1,
    ),
  );
  const isPartial = (period: string): boolean => kpis.some((kpi) => kpi.period === period && kpi.partial);
  return html`<div data-frames="${JSON.stringify(frames)}">
    <p>
      <select aria-label="Period">
        ${periods.map((period) => html`<option ${period === (lastPeriod ?? periods.at(-1)) && 'selected'}>${period}${isPartial(period) && ' (in part)'}</option>`)}
      </select>
      <select aria-label="Category">
        ${categories.map((category) => html`<option>${category ?? 'All reports'}</option>`)}
      </select>
      <select aria-label="Measure">
        <option value="change">Change</option>
        <option value="amount">Amount</option>
      </select>
    </p>
    <div data-legend="change">
      ${legend(...CHANGES.map(([, colour, label]) => swatch(colour, label, '■')), swatch('#57606a', 'not compared', '□'))}
    </div>
    <div data-legend="amount">
      ${legend(...AMOUNTS.map((colour) => html`<span><span style="color: ${colour}">■</span> <output></output></span>`))}
    </div>
    <svg
      viewBox="-2 -2 ${width + 4} ${height + 4}"
      role="img"
      aria-label="Map of the areas"
      style="max-height: 28rem"
      fill="${BLANK}"
      fill-rule="evenodd"
      stroke="#57606a"
      stroke-width="1.5"
    >
      ${outlines.map(({ area, path }) => html`<path d="${path}"><title>${area}</title></path>`)}
    </svg>
    <p class="muted" aria-live="polite">Point at an area, or tap it, for its figures.</p>
  </div>`;
}
