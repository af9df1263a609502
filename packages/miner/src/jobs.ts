import type { ShardRunner } from '@portent/domain';

export const minerJobs: ShardRunner[] = [];
