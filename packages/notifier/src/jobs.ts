import type { ShardRunner } from '@portent/domain';
import { kpiCountJob } from './kpi/count-job.ts';

export const notifierJobs: ShardRunner[] = [kpiCountJob];
