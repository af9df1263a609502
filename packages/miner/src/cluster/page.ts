import * as Plot from '@observablehq/plot';
import { grouped, percent } from '@portent/domain';
import {
  bullets,
  chart,
  COLOURS,
  html,
  legend,
  Markup,
  page,
  type PageContext,
  section,
  sideBySide,
  swatch,
  table,
} from '@portent/report';
import type { Cluster, ClusterResult } from './result.ts';
import { wordColumns, wordHeadline, wordTraits, wordValues } from './wording.ts';

export const PALETTE = Object.values(COLOURS);
const MAX_CHARTS = 12;

export function clusterKeys(count: number): Markup {
  return legend(...PALETTE.slice(0, count).map((colour, id) => swatch(colour, `cluster ${id}`, '━')));
}

function axisOf(values: number[], isLogged: boolean): Plot.ScaleOptions {
  const tickFormat = (value: number): string => grouped(Number(value.toPrecision(10)));
  const least = Math.min(...values);
  const most = Math.max(...values);
  if (!isLogged || most < 10 * Math.max(1, least)) return { ticks: 5, tickFormat };
  const powers = Array.from({ length: Math.ceil(Math.log10(most)) + 1 }, (_, power) => 10 ** power);
  const ticks = powers.filter((power) => power >= least && power <= most);
  return { type: 'symlog', ticks, tickFormat };
}

function scatterSection({ scatter, clusters, loggedFeatures }: ClusterResult): Markup {
  const [x, y] = scatter.axes;
  const axis = ({ feature, values }: typeof x): Plot.ScaleOptions => ({
    ...axisOf(values, loggedFeatures.includes(feature)),
    label: feature,
    grid: true,
  });
  const dots = (isNoise: boolean): number[] =>
    [...scatter.labels.keys()].filter((row) => scatter.labels[row] < 0 === isNoise);
  const place = { x: (row: number) => x.values[row], y: (row: number) => y.values[row] };
  return section(
    'The rows',
    `${grouped(scatter.labels.length)} rows, in the two features that part the clusters most. Noise is drawn as crosses.`,
    clusterKeys(clusters.length),
    chart(`${y.feature} against ${x.feature}`, {
      height: 380,
      marginLeft: 55,
      marginBottom: 40,
      inset: 6,
      x: axis(x),
      y: axis(y),
      color: { type: 'identity' },
      marks: [
        Plot.dot(dots(true), {
          ...place,
          symbol: 'times',
          r: 2.5,
          stroke: 'currentColor',
          strokeOpacity: 0.6,
        }),
        Plot.dot(dots(false), {
          ...place,
          r: 3,
          fillOpacity: 0.75,
          fill: (row: number) => PALETTE[scatter.labels[row] % PALETTE.length],
        }),
      ],
    }),
  );
}

function choiceSection({ choice }: ClusterResult): Markup {
  return section(
    'Why this grouping',
    choice.reason,
    choice.candidates.length > 0 &&
      table(choice.candidates, [
        {
          heading: 'Tried',
          cell: ({ method, chosen }) => (chosen ? html`<strong>${method}, chosen</strong>` : method),
        },
        { heading: 'Clusters', isNumber: true, cell: ({ clusters }) => clusters },
        { heading: 'Silhouette', isNumber: true, cell: ({ silhouette }) => silhouette.toFixed(2) },
        { heading: 'Noise', isNumber: true, cell: ({ noiseShare }) => percent(noiseShare) },
        { heading: 'Apart', cell: ({ distinct }) => (distinct ? 'yes' : 'no') },
      ]),
  );
}

function rulesSection({ clusters, rules, ruleScores }: ClusterResult): Markup {
  const rulesOf = ({ id }: Cluster): Markup =>
    bullets(
      rules
        .filter(({ cluster }) => cluster === id)
        .map(({ antecedent }) => antecedent.join(', ') || 'every row'),
    );
  return section(
    'Rules',
    'They label new rows. Their precision and recall are cross-validated.',
    table(clusters, [
      { heading: 'Cluster', cell: ({ id }) => id },
      { heading: 'Rules', cell: rulesOf },
      { heading: 'Precision', isNumber: true, cell: ({ id }) => percent(ruleScores[id].precision) },
      { heading: 'Recall', isNumber: true, cell: ({ id }) => percent(ruleScores[id].recall) },
    ]),
  );
}

function distribution(column: string, clusters: Cluster[], isLogged: boolean): Markup {
  const own = clusters
    .slice(0, PALETTE.length)
    .map(({ distributions }) => distributions.find((each) => each.column === column)!);
  if (own.every(({ deciles, common }) => deciles.length === 0 || common.length > 0))
    return section(
      column,
      'Its commonest values.',
      bullets(own.map((each, id) => `cluster ${id}: ${wordValues(each, each.common.length)}`)),
    );
  const lines = own.map(({ deciles }, id) =>
    Plot.line(
      deciles.map((value, step) => [value, step / 10]),
      { stroke: PALETTE[id], strokeWidth: 2 },
    ),
  );
  return section(
    column,
    'The share of each cluster at or below a value.',
    clusterKeys(own.length),
    chart(`Distribution of ${column}`, {
      height: 200,
      x: axisOf(
        own.flatMap(({ deciles }) => deciles),
        isLogged,
      ),
      y: { grid: true },
      marks: lines,
    }),
    html`<p class="muted">
      Distinct values, by cluster: ${own.map(({ distinct }) => grouped(distinct)).join('; ')}.
    </p>`,
  );
}

export function clusterReport(result: ClusterResult, context: PageContext): string {
  const { features, loggedFeatures, clusters, labels, scatter } = result;
  const extra = clusters[0]?.distributions.slice(features.length).map(({ column }) => column) ?? [];
  const columns = [
    ...new Set([
      ...extra,
      ...clusters.flatMap(({ traits }) => traits.map(({ feature }) => feature)),
      ...clusters.flatMap(({ topFeatures }) => topFeatures.map(({ feature }) => feature)),
    ]),
  ].slice(0, MAX_CHARTS);
  const summary = table(clusters, [
    { heading: 'Cluster', cell: ({ id }) => id },
    {
      heading: 'Rows',
      isNumber: true,
      cell: ({ size }) => `${grouped(size)} (${percent(size / labels.length)})`,
    },
    { heading: 'Stands out by (median)', cell: wordTraits },
    { heading: 'Silhouette', isNumber: true, cell: ({ silhouette }) => silhouette.toFixed(2) },
    {
      heading: 'Varies least in',
      cell: ({ topFeatures }) => topFeatures.map(({ feature }) => feature).join(', '),
    },
  ]);
  return page(
    'Clusters',
    `${wordHeadline(result)} ${wordColumns(result)}`,
    context,
    html`
      ${clusters.length > 1 && section('Clusters', 'A silhouette near 1 means a tight cluster, far from the others.', summary)}
      ${sideBySide(scatter.axes.length > 1 && scatterSection(result), choiceSection(result))}
      ${clusters.length > 1 && rulesSection(result)}
      ${sideBySide(columns.map((column) => distribution(column, clusters, loggedFeatures.includes(column))))}
    `,
  );
}
