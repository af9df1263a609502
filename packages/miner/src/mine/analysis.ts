import { type Analysis, counted, grouped, leastCount, PortentError, RULE_MINER } from '@portent/domain';
import { ItemsetIndex } from './itemset-index.ts';
import { countJob, rankJob, searchJob } from './jobs.ts';
import { Miner } from './miner.ts';
import { checkMineOptions, type MineOptions, mineOptions } from './options.ts';
import type { MineResult } from './result.ts';
import { checkSides, findRules } from './rules.ts';

type Findings = Pick<MineResult, 'count' | 'itemsets' | 'rules'>;

const USUAL_SUPPORT = 0.01;
/** A search for the top results goes down until it has met this share of the limit. */
const TOP_SHARE = 0.1;

function wordShare(count: number, rows: number): string {
  return String(Number((count / rows).toPrecision(3)));
}

async function explosion(
  miner: Miner,
  minCount: number,
  { maxResults, target }: MineOptions,
): Promise<PortentError> {
  const fitting = await miner.fittingCount(minCount, Math.ceil(TOP_SHARE * maxResults));
  const advice = [
    fitting <= miner.bestCount &&
      `--min-count ${fitting} (a support of ${wordShare(fitting, miner.data.rows)})`,
    `--max-length ${Math.max(1, Math.min(3, miner.settings.maxLength - 1))}`,
    target !== 'maximal' && `--target ${target === 'closed' ? 'maximal' : 'closed'}`,
  ];
  return new PortentError(
    'limit',
    `There are more itemsets than the limit of ${grouped(maxResults)} (--max-results). Try ${advice.filter(Boolean).join(', or ')}. For itemsets, --stream and --count have no limit.`,
  );
}

async function findAt(miner: Miner, minCount: number, options: MineOptions): Promise<Findings> {
  const { rows, items } = miner.data;
  const index = new ItemsetIndex(await miner.list(minCount), items);
  if (options.target === 'rules') {
    const rules = findRules(index, rows, options);
    return { count: rules.count, itemsets: [], rules: options.count ? [] : rules.list() };
  }
  const { counts } = index.itemsets;
  const order = [...counts.keys()]
    .sort((a, b) => counts[b] - counts[a] || index.compare(a, b))
    .slice(0, options.top);
  const itemsets = options.count
    ? []
    : order.map((at) => ({ items: index.namesAt(at), count: counts[at], support: counts[at] / rows }));
  return { count: order.length, itemsets, rules: [] };
}

/**
 * Lowers the threshold for the top results. By support it stops once there are enough, and they are then the true
 * top. No other measure bounds the support, so the search goes as low as it can afford, and says how low that was.
 */
async function findTop(
  miner: Miner,
  floor: number,
  options: MineOptions,
): Promise<Findings & { minCount: number; warnings: string[] }> {
  const { top = 1, target, maxResults } = options;
  const budget = Math.min(maxResults, Math.max(10 * top, TOP_SHARE * maxResults));
  const isBySupport = (options.by ?? (target === 'rules' ? 'confidence' : 'support')) === 'support';
  for (let fitting = miner.bestCount + 1; ;) {
    const minCount = Math.max(floor, Math.min(fitting - 1, Math.floor(fitting * (isBySupport ? 0.75 : 0.5))));
    if ((await miner.count(minCount, budget)) > budget) {
      fitting = await miner.fittingCount(minCount, budget, fitting);
      if (fitting > miner.bestCount) throw await explosion(miner, miner.bestCount, options);
      const found = await findAt(miner, fitting, options);
      const warning = `These are the best among those in ${counted(fitting, 'row')} or more. To search rarer ones, set --max-length or raise --max-results.`;
      return { ...found, minCount: fitting, warnings: isBySupport && found.count >= top ? [] : [warning] };
    }
    const found = isBySupport || minCount === floor ? await findAt(miner, minCount, options) : undefined;
    if (found && (minCount === floor || found.count >= top)) return { ...found, minCount, warnings: [] };
    fitting = minCount;
  }
}

async function find(miner: Miner, options: MineOptions): Promise<Omit<MineResult, 'rows' | 'target'>> {
  const { top, target, minSupport, maxResults } = options;
  const isOpen = top !== undefined && minSupport === undefined && options.minCount === undefined;
  const minCount =
    options.minCount ?? (isOpen ? 1 : Math.max(1, leastCount(minSupport ?? USUAL_SUPPORT, miner.data.rows)));
  const bare = { minCount, itemsets: [], rules: [], warnings: [] };
  if (options.stream) return { ...bare, count: await miner.write(minCount) };
  if (options.count && target !== 'rules' && !top) return { ...bare, count: await miner.count(minCount) };
  if (!isOpen && (await miner.count(minCount, maxResults)) <= maxResults)
    return { ...bare, ...(await findAt(miner, minCount, options)) };
  // Which itemsets are maximal depends on the threshold, so that one cannot move.
  if (!top || target === 'maximal') throw await explosion(miner, minCount, options);
  return findTop(miner, minCount, options);
}

function hintFor({ bestCount, data }: Miner, minCount: number, { target }: MineOptions): string {
  if (bestCount < minCount)
    return `Nothing is frequent: the best support is ${wordShare(bestCount, data.rows)}, ${counted(bestCount, 'row')}. Lower --min-support.`;
  return target === 'rules'
    ? 'No rule meets the thresholds. Lower --min-support or --min-confidence.'
    : 'None is as short as --max-length.';
}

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
          ? { ...resolved, minSupport: resolved.minSupport ?? USUAL_SUPPORT }
          : resolved;
      checkSides(options, baskets.items);
      const miner = await Miner.of(
        baskets,
        { target: target === 'rules' ? 'itemsets' : target, algorithm, maxLength },
        executor,
      );
      const { minCount, count, itemsets, rules, warnings } = await find(miner, options);
      if (count === 0) warnings.push(hintFor(miner, minCount, options));
      return { mine: { rows: baskets.rows, target, minCount, count, itemsets, rules, warnings } };
    },
  };
}

export const mineAnalysis = mining(false);
export const streamingMineAnalysis = mining(true);
