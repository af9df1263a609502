import { type Analysis, type Format, idColumnOf, readIds } from '@portent/domain';
import { clusterJob } from './clustering.ts';
import { columnsOf, pointsOf } from './columns.ts';
import { distributionOf } from './distribution.ts';
import { columnsForOption, selectFeatures } from './features.ts';
import { checkClusterOptions, clusterOptions } from './options.ts';
import { membersOf } from './points.ts';
import type { ClusterResult } from './result.ts';

/** So many of the columns of codes are described without being asked for. */
const DESCRIBED_CODES = 3;

export const clusterAnalysis: Analysis<
  { table: 'table' },
  typeof clusterOptions,
  { cluster: ClusterResult; model?: Format },
  ClusterResult & { model?: Format }
> = {
  name: 'cluster',
  inputs: { table: 'table' },
  options: clusterOptions,
  check: checkClusterOptions,
  jobs: [clusterJob],
  result: ({ cluster, model }) => ({ ...cluster, model }),
  async run({ table }, options, { executor }) {
    const columns = await columnsOf(table, executor);
    const idIndex = idColumnOf(table, options.id);
    const id = idIndex < 0 ? undefined : columns[idIndex];
    const requested = columnsForOption(columns, options, 'describe', table.source) ?? [];
    const selection = selectFeatures(columns, id, options, table.source);
    const { features, codes } = selection;
    const described = [...new Set([...requested, ...codes.slice(0, DESCRIBED_CODES)])];
    const { raw, rows, warnings } = pointsOf(features);
    warnings.push(...selection.warnings);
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
      distributions: [...features, ...described].map((column) =>
        distributionOf(column, members, codes.includes(column)),
      ),
    }));
    const ids = id ? await readIds(table, idIndex, executor) : [];
    return {
      cluster: { ...found, clusters, labels: [...labels], idColumn: id?.name ?? null, ids, warnings },
      model,
    };
  },
};
