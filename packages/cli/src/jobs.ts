import type { ShardRunner } from '@portent/domain';

/** A job's name begins with that of its analysis, so a worker loads only the package that it needs. */
export async function findJob(name: string): Promise<ShardRunner | undefined> {
  const jobs = /^(forecast|classify)\./.test(name)
    ? (await import('@portent/classifier')).classifierJobs
    : (await import('@portent/miner')).minerJobs;
  return jobs.find((job) => job.name === name);
}
