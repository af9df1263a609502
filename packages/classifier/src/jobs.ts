import type { ShardRunner } from '@portent/domain';
import { METHODS } from './forecast/model.ts';
import { predictionJob } from './forecast/prediction-job.ts';
import { searchJob } from './forecast/search.ts';
import { classifyJob } from './tables/prediction.ts';
import { columnJob, gatherJob } from './tables/selection.ts';
import { finishJob, fitJob, rulesJob, weightedJob } from './tables/training-jobs.ts';

export const classifierJobs: ShardRunner[] = [
  ...Object.values(METHODS).map(({ training }) => training),
  predictionJob,
  searchJob,
  columnJob,
  gatherJob,
  fitJob,
  weightedJob,
  rulesJob,
  finishJob,
  classifyJob,
];
