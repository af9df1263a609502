import type { Points } from '@portent/core-wasm';
import { type Analysis, type Job, PortentError, quote, rangesOf, seededRandom } from '@portent/domain';
import { columnsOf, named, pointsOf } from '../cluster/columns.ts';
import { type ClusterModel, detectDrift, measureRows, parseClusterModel } from '../cluster/model.ts';
import { driftOptions } from './options.ts';
import type { DriftBatch, DriftResult } from './result.ts';

type DriftSettings = { model: ClusterModel; tolerance: number; seed: number };

export const driftJob: Job<
  DriftSettings & { batches: Points[] },
  DriftSettings,
  Points,
  DriftBatch,
  DriftBatch[]
> = {
  name: 'drift.detect',
  plan: ({ batches, ...shared }) => ({ shared, shards: batches, small: batches.length < 8 }),
  run: ({ model, tolerance, seed }, batch) =>
    detectDrift(model, measureRows(model, batch, seededRandom(seed)), tolerance),
  merge: (batches) => batches,
};

export const driftAnalysis: Analysis<
  { model: 'model'; table: 'table' },
  typeof driftOptions,
  { drift: DriftResult },
  DriftResult
> = {
  name: 'drift',
  inputs: { model: 'model', table: 'table' },
  options: driftOptions,
  jobs: [driftJob],
  result: ({ drift }) => drift,
  async run({ model: { saved, source }, table }, _, { executor, explicit }) {
    const model = parseClusterModel(saved, source);
    const { batch, tolerance, seed } = { ...model.options, ...explicit };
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
        baseline: detectDrift(model, model.clusters, tolerance),
        batches: await executor.execute(driftJob, { model, tolerance, seed, batches }),
        warnings,
      },
    };
  },
};
