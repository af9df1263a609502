import { counted, percent } from '@portent/domain';
import { textTable, type Views } from '@portent/report/text';
import type { ClusterResult } from './result.ts';

export function clusterViews(result: ClusterResult): Views {
  const { clusters, labels, rules, ruleScores } = result;
  return {
    json: () => result,
    table: () => [
      `${counted(clusters.length, 'cluster')}, and ${counted(labels.filter((label) => label < 0).length, 'row')} of noise`,
      ...textTable(clusters, [
        { heading: 'Cluster', cell: ({ id }) => String(id) },
        { heading: 'Rows', isNumber: true, cell: ({ size }) => String(size) },
        { heading: 'Silhouette', isNumber: true, cell: ({ silhouette }) => silhouette.toFixed(3) },
        {
          heading: "Rules' precision, recall",
          cell: ({ id }) => `${percent(ruleScores[id].precision)}, ${percent(ruleScores[id].recall)}`,
        },
        {
          heading: 'Varies least in',
          cell: ({ topFeatures }) => topFeatures.map(({ feature }) => feature).join(', '),
        },
      ]),
      '',
      ...rules.map(
        ({ antecedent, cluster, confidence }) =>
          `${antecedent.join(', ') || 'every row'} => cluster ${cluster} (${percent(confidence)})`,
      ),
    ],
    csv: () => [['cluster'], ...labels.map((label) => [label])],
  };
}
