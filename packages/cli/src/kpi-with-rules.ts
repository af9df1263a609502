import type { Executor } from '@portent/domain';
import { mineAnalysis } from '@portent/miner';
import { kpiAnalysis } from '@portent/notifier';

/** The notifier's analysis, with the miner in the same process for its rule alerts. */
export function kpiWithRules(executor: Executor): ReturnType<typeof kpiAnalysis> {
  return kpiAnalysis(
    async (baskets, options) => (await mineAnalysis.run({ baskets }, options, executor)).mine.rules,
  );
}
