import type { ShardRunner } from '@portent/domain';
import { METHODS } from './forecast/model.ts';
import { predictionJob } from './forecast/prediction-job.ts';
import { searchJob } from './forecast/search.ts';

export const classifierJobs: ShardRunner[] = [
  ...Object.values(METHODS).map(({ training }) => training),
  predictionJob,
  searchJob,
];
