import {
  type Analysis,
  commonest,
  counted,
  type Format,
  optionError,
  PortentError,
  quote,
} from '@portent/domain';
import { clusterJob } from './clustering.ts';
import { type Column, columnsOf, named, pointsOf } from './columns.ts';
import { clusterOptions } from './options.ts';
import { membersOf } from './points.ts';
import type { ClusterResult, Distribution } from './result.ts';

const COMMON_VALUES = 5;

function distributionOf({ name, values, cells }: Column, rows: number[]): Distribution {
  const own = Float64Array.from(rows, (row) => cells[row])
    .filter((cell) => (values ? cell >= 0 : !Number.isNaN(cell)))
    .sort();
  if (!values)
    return {
      column: name,
      deciles:
        own.length === 0
          ? []
          : Array.from({ length: 11 }, (_, step) => own[Math.round((step * (own.length - 1)) / 10)]),
      common: [],
    };
  const counts = new Map<string, number>();
  for (const code of own) counts.set(values[code], (counts.get(values[code]) ?? 0) + 1);
  return { column: name, deciles: [], common: commonest(counts, rows.length, COMMON_VALUES) };
}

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
    const [asked, described] = (['features', 'describe'] as const).map((option) =>
      options[option]?.map((name) => {
        const column = named(columns, name);
        if (!column || (option === 'features' && column.values))
          throw optionError(
            option,
            `names ${quote(name)}, which ${column ? 'holds text' : `is no column of ${table.source}`}.`,
          );
        return column;
      }),
    );
    const candidates = asked ?? columns.filter(({ values }) => !values);
    const features = candidates.filter(({ cells }) =>
      cells.some((cell, _, all) => !Number.isNaN(cell) && cell !== all.find((first) => !Number.isNaN(first))),
    );
    if (features.length === 0)
      throw new PortentError(
        'input',
        `${table.source} has no column of numbers that vary, so there is nothing to cluster on.`,
      );
    const { raw, rows, warnings } = pointsOf(features);
    if (features.length < candidates.length)
      warnings.push(
        `Left out ${counted(candidates.length - features.length, 'constant column')}, such as ${quote(candidates.find((column) => !features.includes(column))!.name)}.`,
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
    rows.forEach((row, at) => (labels[row] = found.labels[at]));
    const clusters = membersOf(labels).map((members, id) => ({
      ...found.clusters[id],
      distributions: [...features, ...(described ?? [])].map((column) => distributionOf(column, members)),
    }));
    return { cluster: { ...found, clusters, labels: [...labels], warnings }, model };
  },
};
