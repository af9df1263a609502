import * as Plot from '@observablehq/plot';
import { counted, grouped, percent, wordShares } from '@portent/domain';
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

export const PALETTE = Object.values(COLOURS);
const MAX_CHARTS = 12;

export function clusterKeys(count: number): Markup {
  return legend(...PALETTE.slice(0, count).map((colour, id) => swatch(colour, `cluster ${id}`, '━')));
}

function distribution(column: string, clusters: Cluster[]): Markup {
  const own = clusters
    .slice(0, PALETTE.length)
    .map(({ distributions }) => distributions.find((each) => each.column === column)!);
  if (own.every(({ deciles }) => deciles.length === 0))
    return section(
      column,
      'Its commonest values.',
      bullets(own.map(({ common }, id) => `cluster ${id}: ${wordShares(common)}`)),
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
      x: { ticks: 5, tickFormat: '~g' },
      y: { grid: true },
      marks: lines,
    }),
  );
}

export function clusterReport(
  { features, clusters, labels, rules, ruleScores }: ClusterResult,
  context: PageContext,
): string {
  const extra = clusters[0]?.distributions.slice(features.length).map(({ column }) => column) ?? [];
  const columns = [
    ...new Set([
      ...extra,
      ...clusters.flatMap(({ topFeatures }) => topFeatures.map(({ feature }) => feature)),
    ]),
  ].slice(0, MAX_CHARTS);
  return page(
    'Clusters',
    `${counted(clusters.length, 'cluster')} in ${counted(labels.length, 'row')}, of which ${grouped(labels.filter((label) => label < 0).length)} are noise.`,
    context,
    html`
      ${section(
        'Clusters',
        'Precision and recall are those of the rules, cross-validated.',
        table(clusters, [
          { heading: 'Cluster', cell: ({ id }) => id },
          { heading: 'Rows', isNumber: true, cell: ({ size }) => grouped(size) },
          { heading: 'Silhouette', isNumber: true, cell: ({ silhouette }) => silhouette.toFixed(2) },
          { heading: 'Precision', isNumber: true, cell: ({ id }) => percent(ruleScores[id].precision) },
          { heading: 'Recall', isNumber: true, cell: ({ id }) => percent(ruleScores[id].recall) },
          {
            heading: 'Varies least in',
            cell: ({ topFeatures }) => topFeatures.map(({ feature }) => feature).join(', '),
          },
          {
            heading: 'Rules',
            cell: ({ id }) =>
              bullets(
                rules
                  .filter(({ cluster }) => cluster === id)
                  .map(({ antecedent }) => antecedent.join(', ') || 'every row'),
              ),
          },
        ]),
      )}
      ${sideBySide(columns.map((column) => distribution(column, clusters)))}
    `,
  );
}
