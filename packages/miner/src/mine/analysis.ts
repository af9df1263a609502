import { type Analysis, RULE_MINER } from '@portent/domain';
import { countJob, rankJob, searchJob } from './jobs.ts';
import { Miner } from './miner.ts';
import { checkMineOptions, mineOptions } from './options.ts';
import type { MineResult } from './result.ts';
import { checkSides } from './rules.ts';
import { DEFAULT_SUPPORT, emptyResultHint, findPatterns } from './search.ts';

type MineAnalysis = Analysis<{ baskets: 'baskets' }, typeof mineOptions, { mine: MineResult }, MineResult>;

/** With `stream`, the shards write the itemsets themselves, and the result holds only their number. */
function mining(stream: boolean): MineAnalysis {
  return {
    name: RULE_MINER.analysis,
    inputs: { baskets: 'baskets' },
    options: mineOptions,
    jobs: [countJob, rankJob, searchJob],
    result: ({ mine }) => mine,
    check: (options) => checkMineOptions({ ...options, stream }),
    async run({ baskets }, values, { executor }) {
      const resolved = { ...values, stream };
      const { target, algorithm, maxLength = Infinity } = resolved;
      const options =
        target === 'maximal' && resolved.minCount === undefined
          ? { ...resolved, minSupport: resolved.minSupport ?? DEFAULT_SUPPORT }
          : resolved;
      checkSides(options, baskets.items);
      const miner = await Miner.of(
        baskets,
        { target: target === 'rules' ? 'itemsets' : target, algorithm, maxLength },
        executor,
      );
      const { minCount, count, itemsets, rules, warnings } = await findPatterns(miner, options);
      if (count === 0) warnings.push(emptyResultHint(miner, minCount, options));
      return { mine: { rows: baskets.rows, target, minCount, count, itemsets, rules, warnings } };
    },
  };
}

export const mineAnalysis = mining(false);
export const streamingMineAnalysis = mining(true);
