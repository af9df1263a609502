import type { ShardRunner } from '@portent/domain';

export async function findJob(name: string): Promise<ShardRunner | undefined> {
  const { classifierJobs } = await import('@portent/classifier');
  return classifierJobs.find((job) => job.name === name);
}
