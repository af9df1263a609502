import { type Analysis, counted, type Format, quote } from '@portent/domain';
import { clusterJob } from './clustering.ts';
import { columnsOf, pointsOf } from './columns.ts';
import { distributionOf } from './distribution.ts';
import { columnsForOption, selectFeatures } from './features.ts';
import { clusterOptions } from './options.ts';
import { membersOf } from './points.ts';
import type { ClusterResult } from './result.ts';

export const clusterAnalysis: Analysis<
  { table: 'table' },
  typeof clusterOptions,
  { cluster: ClusterResult; model?: Format },
  ClusterResult & { model?: Format }
> = {
  name: 'cluster',
  inputs: { table: 'table' },
  options: clusterOptions,
  jobs: [clusterJob],
  result: ({ cluster, model }) => ({ ...cluster, model }),
  async run({ table }, options, { executor }) {
    const columns = await columnsOf(table, executor);
    const requested = columnsForOption(columns, options, 'features', table.source);
    const described = columnsForOption(columns, options, 'describe', table.source) ?? [];
    const { features, constant } = selectFeatures(
      requested ?? columns.filter(({ values }) => !values),
      table.source,
    );
    const { raw, rows, warnings } = pointsOf(features);
    if (constant.length > 0)
      warnings.push(
        `Left out ${counted(constant.length, 'constant column')}, such as ${quote(constant[0].name)}.`,
      );
    const { model, ...found } = await executor.execute(clusterJob, {
      raw,
      names: features.map(({ name }) => name),
      options,
    });
    if (!model)
      warnings.push(
        'No cluster was found, so there is no model. Try --log-scale, fewer --features or a larger --epsilon.',
      );

    const labels = new Int32Array(table.rows).fill(-1);
    rows.forEach((row, at) => {
      labels[row] = found.labels[at];
    });
    const clusters = membersOf(labels).map((members, id) => ({
      ...found.clusters[id],
      distributions: [...features, ...described].map((column) => distributionOf(column, members)),
    }));
    return { cluster: { ...found, clusters, labels: [...labels], warnings }, model };
  },
};
