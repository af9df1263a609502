import type { Points } from '@portent/core-wasm';
import {
  type Analysis,
  type ClusterResult,
  commonest,
  concatenate,
  counted,
  type Distribution,
  type DriftBatch,
  type DriftResult,
  type Executor,
  type Job,
  optionError,
  parseOptions,
  PortentError,
  quote,
  rangesOf,
  seededRandom,
  type TableData,
} from '@portent/domain';
import { clusterJob } from './clustering.ts';
import { type ClusterModel, judge, measureRows, parseClusterModel } from './model.ts';
import { clusterOptions, driftOptions } from './options.ts';
import { membersOf } from './points.ts';

interface Column {
  name: string;
  values: string[] | null;
  cells: Float64Array;
}

const COMMON_VALUES = 5;

async function columnsOf(table: TableData, executor: Executor): Promise<Column[]> {
  const parts = await Promise.all(table.parts.map((part) => executor.open(part)));
  return table.columns.map((column, index) => ({
    ...column,
    cells: concatenate(
      Float64Array,
      parts.map((part) => part[index]),
    ),
  }));
}

function named(columns: Column[], name: string): Column | undefined {
  return (
    columns.find((column) => column.name === name) ??
    columns.find((column) => column.name.toLowerCase() === name.toLowerCase())
  );
}

/** The rows that have every feature, and a warning about the rest. */
function pointsOf(features: Column[]): { raw: Points; rows: number[]; warnings: string[] } {
  const total = features[0].cells.length;
  const rows = [...features[0].cells.keys()].filter((row) =>
    features.every(({ cells }) => !Number.isNaN(cells[row])),
  );
  if (rows.length < 2)
    throw new PortentError(
      'input',
      'Fewer than two rows have a number for every feature. Choose others with --features.',
    );
  const values = new Float64Array(rows.length * features.length);
  features.forEach(({ cells }, axis) =>
    rows.forEach((row, at) => (values[at * features.length + axis] = cells[row])),
  );
  return {
    raw: { values, dimensions: features.length },
    rows,
    warnings:
      rows.length < total ? [`Left out ${counted(total - rows.length, 'row')} with a missing feature.`] : [],
  };
}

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

export const clusterAnalysis: Analysis<{ table: 'table' }, { cluster: ClusterResult }> = {
  name: 'cluster',
  rpc: ['MinerService', 'Cluster'],
  inputs: { table: 'table' },
  options: clusterOptions,
  async run({ table }, given, executor) {
    const options = parseOptions(clusterOptions, given);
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

type Judging = { model: ClusterModel; tolerance: number; seed: number };

export const driftJob: Job<Judging & { batches: Points[] }, Judging, Points, DriftBatch, DriftBatch[]> = {
  name: 'cluster.drift',
  plan: ({ batches, ...shared }) => ({ shared, shards: batches, small: batches.length < 8 }),
  run: ({ model, tolerance, seed }, batch) =>
    judge(model, measureRows(model, batch, seededRandom(seed)), tolerance),
  merge: (batches) => batches,
};

export const driftAnalysis: Analysis<{ model: 'model'; table: 'table' }, { drift: DriftResult }> = {
  name: 'drift',
  rpc: ['MinerService', 'DetectDrift'],
  inputs: { model: 'model', table: 'table' },
  options: driftOptions,
  async run({ model: { saved, source }, table }, given, executor) {
    const model = parseClusterModel(saved, source);
    const { batch, tolerance, seed } = parseOptions(driftOptions, { ...model.options, ...given });
    const columns = await columnsOf(table, executor);
    const features = model.features.map(({ name }) => {
      const column = named(columns, name);
      if (!column || column.values)
        throw new PortentError(
          'input',
          `${table.source} lacks a column of numbers that the model needs: ${quote(name)}.`,
        );
      return column;
    });
    const {
      raw: { values, dimensions },
      rows,
      warnings,
    } = pointsOf(features);
    const batches = rangesOf(rows.length, batch).map(({ start, end }) => ({
      values: values.slice(start * dimensions, end * dimensions),
      dimensions,
    }));
    if (model.clusters.length === 1)
      warnings.push('The model has one cluster, which has no silhouette, so no drift can show.');
    return {
      drift: {
        baseline: judge(model, model.clusters, tolerance),
        batches: await executor.execute(driftJob, { model, tolerance, seed, batches }),
        warnings,
      },
    };
  },
};
