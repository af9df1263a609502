import { grouped, percent } from '@portent/domain';
import { textTable, type Views } from '@portent/report/text';
import type { ClusterResult } from './result.ts';
import { wordColumns, wordHeadline, wordTraits, wordValues } from './wording.ts';

/** The best of each method that lost. */
function rivals({ choice }: ClusterResult): string[] {
  const losers = choice.candidates
    .filter(({ method }) => method !== choice.method)
    .sort((a, b) => b.silhouette - a.silhouette)
    .filter(({ method }, at, all) => all.findIndex((other) => other.method === method) === at);
  const words = losers.map(({ method, clusters, silhouette }) =>
    clusters > 1
      ? `${method} (${clusters} clusters, silhouette ${silhouette.toFixed(2)})`
      : `${method} (no groups)`,
  );
  return words.length > 0 ? [`Also tried: ${words.join(', ')}.`] : [];
}

/** The columns that are described without being features. */
function* described({ clusters, features }: ClusterResult): Generator<string> {
  for (let at = features.length; at < (clusters[0]?.distributions.length ?? 0); at++) {
    yield '';
    yield clusters[0].distributions[at].column;
    for (const { id, distributions } of clusters)
      yield `  cluster ${id}: ${wordValues(distributions[at], 3)}`;
  }
}

/** The rule that holds most rows of each cluster. */
function mainRules({ clusters, rules }: ClusterResult): string[] {
  const main = clusters.flatMap(({ id }) => rules.find(({ cluster }) => cluster === id) ?? []);
  const lines = main.map(
    ({ antecedent, cluster, confidence }) =>
      `${antecedent.join(', ')} => cluster ${cluster} (${percent(confidence)})`,
  );
  const more = rules.length - main.length;
  return more > 0 ? [...lines, `The report and the JSON have all ${rules.length} rules.`] : lines;
}

function clusterTable({ clusters, labels, ruleScores }: ClusterResult): Iterable<string> {
  return textTable(clusters, [
    { heading: 'Cluster', cell: ({ id }) => String(id) },
    { heading: 'Rows', isNumber: true, cell: ({ size }) => grouped(size) },
    { heading: 'Share', isNumber: true, cell: ({ size }) => percent(size / labels.length) },
    { heading: 'Silhouette', isNumber: true, cell: ({ silhouette }) => silhouette.toFixed(2) },
    {
      heading: "Rules' precision, recall",
      cell: ({ id }) => `${percent(ruleScores[id].precision)}, ${percent(ruleScores[id].recall)}`,
    },
    { heading: 'Stands out by (median)', cell: wordTraits },
  ]);
}

export function clusterViews(result: ClusterResult): Views {
  const { choice, clusters, labels, idColumn, ids } = result;
  return {
    json: () => result,
    table: () => [
      wordHeadline(result),
      choice.reason,
      ...rivals(result),
      wordColumns(result),
      ...(clusters.length > 1 ? ['', ...clusterTable(result), '', ...mainRules(result)] : []),
      ...described(result),
    ],
    csv: () =>
      idColumn === null
        ? [['cluster'], ...labels.map((label) => [label])]
        : [[idColumn, 'cluster'], ...labels.map((label, row) => [ids[row], label])],
  };
}
