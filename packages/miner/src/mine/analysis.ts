import { type Analysis, RULE_MINER } from '@portent/domain';
import { countJob, rankJob, searchJob } from './jobs.ts';
import { Miner } from './miner.ts';
import { checkMineOptions, DEFAULT_PER_BASKET, mineOptions } from './options.ts';
import { offerJob, recommend } from './recommend/recommend.ts';
import type { MineResult } from './result.ts';
import { checkSides } from './rules.ts';
import { DEFAULT_SUPPORT, emptyResultHint, findPatterns } from './search.ts';

const inputs = { recommend: 'carts?', baskets: 'baskets' } as const;

type MineAnalysis = Analysis<typeof inputs, typeof mineOptions, { mine: MineResult }, MineResult>;

/** With `stream`, the shards write the itemsets themselves, and the result holds only their number. */
function mining(stream: boolean): MineAnalysis {
  return {
    name: RULE_MINER.analysis,
    inputs,
    options: mineOptions,
    jobs: [countJob, rankJob, searchJob, offerJob],
    result: ({ mine }) => mine,
    check: (options, hasInput) => checkMineOptions({ ...options, stream }, hasInput('recommend')),
    async run({ baskets, recommend: carts }, values, { executor }) {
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
      const perBasket = options.perBasket ?? DEFAULT_PER_BASKET;
      const found = carts && (await recommend(carts, { items: baskets.items, rules }, perBasket, executor));
      const recommendations = found?.recommendations ?? [];
      warnings.push(...(found?.warnings ?? []));
      return {
        mine: { rows: baskets.rows, target, minCount, count, itemsets, rules, recommendations, warnings },
      };
    },
  };
}

export const mineAnalysis = mining(false);
export const streamingMineAnalysis = mining(true);
