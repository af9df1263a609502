import { type Analysis, PortentError, quote, rangesOf } from '@portent/domain';
import { type Column, columnsOf, named, pointsOf } from '../cluster/columns.ts';
import { type ClusterModel, detectDrift, parseClusterModel } from '../cluster/model.ts';
import { driftJob } from './jobs.ts';
import { driftOptions } from './options.ts';
import type { DriftResult } from './result.ts';

/** The columns that the model was trained on, in its order. Throws if one is missing or holds text. */
function modelColumns(model: ClusterModel, columns: Column[], source: string): Column[] {
  return model.features.map(({ name }) => {
    const column = named(columns, name);
    if (!column || column.values)
      throw new PortentError(
        'input',
        `${source} lacks a column of numbers that the model needs: ${quote(name)}.`,
      );
    return column;
  });
}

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
    const features = modelColumns(model, columns, table.source);
    const {
      raw: { values, dimensions },
      rows,
      warnings,
    } = pointsOf(features);
    const batches = rangesOf(rows.length, batch).map(({ start, end }) => ({
      values: values.slice(start * dimensions, end * dimensions),
      dimensions,
    }));
    if (model.clusters.length === 1 && !model.features[0].baseline)
      warnings.push(
        'The model has one cluster and predates the tests of columns, so no drift can show. Save it again.',
      );
    return {
      drift: {
        baseline: detectDrift(model, model.clusters, tolerance),
        batches: await executor.execute(driftJob, { model, tolerance, seed, batches }),
        warnings,
      },
    };
  },
};
