import type { ShardRunner } from '@portent/domain';

/** A job's name begins with that of its analysis, so a worker loads only the package that it needs. */
export async function findJob(name: string): Promise<ShardRunner | undefined> {
  const jobs = await jobsBeside(name);
  return jobs.find((job) => job.name === name);
}

async function jobsBeside(name: string): Promise<ShardRunner[]> {
  if (/^(forecast|classify)\./.test(name)) return (await import('@portent/classifier')).classifierJobs;
  return name.startsWith('kpi.')
    ? (await import('@portent/notifier')).notifierJobs
    : (await import('@portent/miner')).minerJobs;
}
