import type { Analysis, Format } from '@portent/domain';
import { describeModel } from '../tables/model.ts';
import { checkTrainOptions, trainOptions } from '../tables/options.ts';
import { labelRows } from '../tables/selection.ts';
import { trainFolds } from '../tables/training.ts';
import { trainingJobs } from '../tables/training-jobs.ts';
import type { TrainResult } from './result.ts';

export const trainAnalysis: Analysis<
  { table: 'table' },
  typeof trainOptions,
  { train: TrainResult; model: Format },
  TrainResult & { model: Format }
> = {
  name: 'train',
  inputs: { table: 'table' },
  options: trainOptions,
  jobs: trainingJobs,
  result: ({ train, model }) => ({ ...train, model }),
  check: checkTrainOptions,
  async run({ table }, options, { executor }) {
    const labelling = await labelRows(table, options.label, executor);
    const { models, warnings } = await trainFolds(table, labelling, [labelling.rows], options, executor);
    return { train: describeModel(models[0], warnings), model: models[0] };
  },
};
