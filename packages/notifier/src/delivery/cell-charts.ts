// Charts made of table cells, since mail programs show neither SVG nor scripts, and many hold pictures back.
import { grouped } from '@portent/domain';
import { COLOURS, html, Markup } from '@portent/report';
import type { Baseline, Compared } from '../kpi/reference.ts';
import { wordEstimate } from '../kpi/wording.ts';
import type { Bar, Ranking, ScopeChart } from './scope-charts.ts';

/** A stretch of a bar's axis, in which the bar and what lies beside it each have one colour or none. */
export interface Stretch {
  pixels: number;
  bar?: string;
  beside?: string;
}

const BAND = '#d5dde6';
const MARK = '#1c2128';
const MARK_PIXELS = 2;
const COLUMN_PIXELS = 110;
const ROW_PIXELS = 140;
const TABLE = new Markup('cellpadding="0" cellspacing="0" role="presentation"');
const SMALL = 'font-size:11px;color:#57606a';

const MARK_WORDS: Record<Baseline, string> = {
  expected: 'the expected count',
  'last-year': "the count at last year's rate",
  previous: 'the count of the period before',
};

function colourOf({ count, interval }: Compared): string {
  if (interval && count > interval[1]) return COLOURS.vermilion;
  return interval && count < interval[0] ? COLOURS.blue : COLOURS.grey;
}

function topOf(bars: Compared[]): number {
  return Math.max(
    1,
    ...bars.flatMap(({ count, reference, interval }) => [count, reference ?? 0, interval?.[1] ?? 0]),
  );
}

/** Cuts the axis wherever the bar, the band or the mark of the reference begins or ends. `scale` is pixels a report. */
export function stretchesOf(compared: Compared, scale: number): Stretch[] {
  const { count, reference, interval } = compared;
  const end = Math.ceil(count * scale);
  const [low, high] = (interval ?? [0, 0]).map((bound) => Math.round(bound * scale));
  const mark = reference === null ? undefined : Math.round(reference * scale);
  const cuts = [...new Set([0, end, low, high, ...(mark === undefined ? [] : [mark, mark + MARK_PIXELS])])];
  cuts.sort((a, b) => a - b);
  return cuts.slice(1).map((to, index): Stretch => {
    const from = cuts[index];
    const pixels = to - from;
    if (mark !== undefined && from >= mark && to <= mark + MARK_PIXELS)
      return { pixels, bar: MARK, beside: MARK };
    const beside = from >= low && to <= high ? BAND : undefined;
    return { pixels, beside, bar: to <= end ? colourOf(compared) : beside };
  });
}

function cell(width: number, height: number, colour: string | undefined): Markup {
  const fill = colour ? ` bgcolor="${colour}"` : '';
  return new Markup(`<td width="${width}" height="${height}"${fill}></td>`);
}

/** Some mail programs give an empty cell the height of a line of text, so that height is made nothing. */
function grid(rows: Markup[][]): Markup {
  const cells = rows.map((row) => new Markup(`<tr>${row.map(({ text }) => text).join('')}</tr>`));
  return html`<table ${TABLE} style="font-size:0;line-height:0">
    ${cells}
  </table>`;
}

function column(compared: Compared, scale: number): Markup {
  return grid(
    stretchesOf(compared, scale)
      .reverse()
      .map(({ pixels, bar, beside }) => [
        cell(6, pixels, beside),
        cell(14, pixels, bar),
        cell(6, pixels, beside),
      ]),
  );
}

function row(compared: Compared, scale: number): Markup {
  const stretches = stretchesOf(compared, scale);
  const edge = stretches.map(({ pixels, beside }) => cell(pixels, 4, beside));
  return grid([edge, stretches.map(({ pixels, bar }) => cell(pixels, 10, bar)), edge]);
}

/** Bars that lie beside their labels, each with a share of the full length. */
export function plainBars(...bars: [label: string, share: number, value: string, colour: string][]): Markup {
  const rows = bars.map(
    ([label, share, value, colour]) =>
      html`<tr>
        <td width="70">${label}</td>
        <td width="${ROW_PIXELS}">
          ${grid([[cell(Math.max(1, Math.round(ROW_PIXELS * share)), 12, colour)]])}
        </td>
        <td align="right">${value}</td>
      </tr>`,
  );
  return html`<table cellpadding="2" style="font-size:13px">
    ${rows}
  </table>`;
}

function seriesChart(series: Bar[]): Markup {
  const scale = COLUMN_PIXELS / topOf(series);
  const columns = series.map((bar) => html`<td valign="bottom" align="center">${column(bar, scale)}</td>`);
  const counts = series.map(({ count }) => html`<td align="center" style="font-size:10px">${count}</td>`);
  return html`<table cellpadding="1" cellspacing="0">
      <tr>
        ${columns}
      </tr>
      <tr>
        ${counts}
      </tr>
    </table>
    <div style="${SMALL}">
      Reports from ${series[0].label} on the left to ${series.at(-1).label} on the right.
    </div>`;
}

function rankingChart({ subject, bars, total }: Ranking, { series, baseline }: ScopeChart): Markup {
  const scale = ROW_PIXELS / topOf(bars);
  const rows = bars.map(
    (bar) =>
      html`<tr>
        <td>${bar.label}</td>
        <td>${row(bar, scale)}</td>
        <td align="right"><b>${grouped(bar.count)}</b></td>
        <td align="right">${bar.reference === null ? '' : wordEstimate(bar.reference)}</td>
      </tr>`,
  );
  const which =
    bars.length < total ? `The ${bars.length} of ${total} ${subject} with most reports` : `The ${subject}`;
  return html`<p style="margin:16px 0 2px"><b>${which} in ${series.at(-1).label}</b></p>
    <table cellpadding="3" cellspacing="0" style="font-size:13px">
      <tr style="${SMALL}">
        <td colspan="3" align="right">Reports</td>
        <td align="right">${baseline === 'previous' ? 'Before' : 'Expected'}</td>
      </tr>
      ${rows}
    </table>`;
}

export function scopeChartHtml(chart: ScopeChart): Markup {
  const { feed, title, baseline, series, rankings } = chart;
  const band =
    'The pale band holds the counts that would be no surprise. A bar above it is orange, and one below it blue.';
  return html`<h3 style="margin:24px 0 2px">${title} (${feed})</h3>
    <p style="margin:0 0 8px;${SMALL}">
      A black line marks ${MARK_WORDS[baseline]}. ${baseline !== 'previous' && band}
    </p>
    ${seriesChart(series)} ${rankings.map((ranking) => rankingChart(ranking, chart))}`;
}

/** The same figures for the mail's plain text. */
export function scopeChartText({ feed, title, baseline, series, rankings }: ScopeChart): string {
  const word = baseline === 'previous' ? 'before' : 'expected';
  const line = ({ label, count, reference }: Bar): string =>
    `  ${label}: ${grouped(count)}${reference === null ? '' : ` (${wordEstimate(reference)} ${word})`}`;
  return [
    `${title} (${feed})`,
    ...series.map(line),
    ...rankings.flatMap(({ subject, bars }) => [
      `The ${subject} with most reports in ${series.at(-1).label}`,
      ...bars.map(line),
    ]),
  ].join('\n');
}
