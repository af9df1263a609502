import type { ShardRunner } from '@portent/domain';
import { countJob, rankJob, searchJob } from './itemsets/jobs.ts';

export const minerJobs: ShardRunner[] = [countJob, rankJob, searchJob];
