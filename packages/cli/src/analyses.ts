import { classifierAnalyses } from '@portent/classifier/analyses';
import {
  type AnalysisEntry,
  type Executor,
  RULE_MINER,
  runAnalysis,
  type Runner,
  type ShardRunner,
} from '@portent/domain';
import { minerAnalyses } from '@portent/miner';
import { notifierAnalyses } from '@portent/notifier/analyses';
import type { AnyAnalysisCommand } from '@portent/report/text';
import type { ApiName } from '@portent/runtime/client';

const REGISTRIES: [ApiName, Record<string, AnalysisEntry<string, AnyAnalysisCommand>>][] = [
  ['ClassifierService', classifierAnalyses],
  ['NotifierService', notifierAnalyses],
  ['MinerService', minerAnalyses],
];

/** Every analysis by its name, with the API that has its method. */
export const ANALYSES = new Map(
  REGISTRIES.flatMap(([api, registry]) =>
    Object.entries(registry).map(([name, entry]) => [name, { ...entry, api }]),
  ),
);

/** A job's name mostly begins with that of its analysis, so a worker rarely has to load another. */
export async function findJob(name: string): Promise<ShardRunner | undefined> {
  const likeliest = ANALYSES.get(name.split('.')[0]);
  for (const entry of [...(likeliest ? [likeliest] : []), ...ANALYSES.values()]) {
    const job = (await entry.analysis()).jobs.find((each) => each.name === name);
    if (job) return job;
  }
  return undefined;
}

/** Runs analyses in this process, with the miner beside them. */
export function localRunner(executor: Executor): Runner {
  const runner: Runner = {
    executor,
    async mineRules(baskets, query) {
      const analysis = await minerAnalyses[RULE_MINER.analysis].analysis();
      return (await runAnalysis(analysis, { baskets, recommend: undefined }, query, runner)).mine.rules;
    },
  };
  return runner;
}
