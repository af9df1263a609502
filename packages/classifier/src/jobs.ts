import type { ShardRunner } from '@portent/domain';
import { intervalsJob } from './forecast/intervals.ts';
import { METHODS } from './forecast/model.ts';
import { replayJob } from './forecast/replay-job.ts';
import { classifyJob } from './tables/prediction.ts';
import { columnJob, gatherJob } from './tables/selection.ts';
import { finishJob, fitJob, rulesJob, weightedJob } from './tables/training-jobs.ts';

export const classifierJobs: ShardRunner[] = [
  ...Object.values(METHODS).flatMap(({ jobs }) => jobs),
  intervalsJob,
  replayJob,
  columnJob,
  gatherJob,
  fitJob,
  weightedJob,
  rulesJob,
  finishJob,
  classifyJob,
];
