// Chooses the support threshold, and finds the itemsets or rules at it without passing --max-results.
import { counted, grouped, leastCount, PortentError } from '@portent/domain';
import { ItemsetIndex } from './itemset-index.ts';
import type { Miner } from './miner.ts';
import type { MineOptions } from './options.ts';
import type { MineResult } from './result.ts';
import { findRules } from './rules.ts';

type Patterns = Pick<MineResult, 'count' | 'itemsets' | 'rules'>;

export const DEFAULT_SUPPORT = 0.01;
/** A search for the top results lowers its threshold until the itemsets fill this share of --max-results. */
const TOP_SHARE = 0.1;

function formatSupport(count: number, rows: number): string {
  return String(Number((count / rows).toPrecision(3)));
}

/** The error for a threshold that gives too many itemsets. It searches for one that would work, to suggest it. */
async function tooManyItemsets(
  miner: Miner,
  minCount: number,
  { maxResults, target }: MineOptions,
): Promise<PortentError> {
  const feasible = await miner.feasibleMinCount(minCount, Math.ceil(TOP_SHARE * maxResults));
  const advice = [
    feasible <= miner.maxItemCount &&
      `--min-count ${feasible} (a support of ${formatSupport(feasible, miner.data.rows)})`,
    `--max-length ${Math.max(1, Math.min(3, miner.settings.maxLength - 1))}`,
    target !== 'maximal' && `--target ${target === 'closed' ? 'maximal' : 'closed'}`,
  ];
  return new PortentError(
    'limit',
    `There are more itemsets than the limit of ${grouped(maxResults)} (--max-results). Try ${advice.filter(Boolean).join(', or ')}. For itemsets, --stream and --count have no limit.`,
  );
}

/** The itemsets or rules that occur in at least `minCount` rows, best first. */
async function findAt(miner: Miner, minCount: number, options: MineOptions): Promise<Patterns> {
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
 * Finds the best `top` results by lowering the threshold in steps, but not below `floor`. When ranking by support, it
 * stops once there are enough, and those are exactly the best. By any other measure a rare rule may be the best, so
 * it goes as low as its budget of itemsets allows, and warns if that was above `floor`.
 */
async function findTop(
  miner: Miner,
  floor: number,
  options: MineOptions,
): Promise<Patterns & { minCount: number; warnings: string[] }> {
  const { top = 1, target, maxResults } = options;
  const budget = Math.min(maxResults, Math.max(10 * top, TOP_SHARE * maxResults));
  const isBySupport = (options.by ?? (target === 'rules' ? 'confidence' : 'support')) === 'support';
  for (let feasible = miner.maxItemCount + 1; ;) {
    const minCount = Math.max(
      floor,
      Math.min(feasible - 1, Math.floor(feasible * (isBySupport ? 0.75 : 0.5))),
    );
    if ((await miner.count(minCount, budget)) > budget) {
      feasible = await miner.feasibleMinCount(minCount, budget, feasible);
      if (feasible > miner.maxItemCount) throw await tooManyItemsets(miner, miner.maxItemCount, options);
      const found = await findAt(miner, feasible, options);
      const warning = `These are the best among those in ${counted(feasible, 'row')} or more. To search rarer ones, set --max-length or raise --max-results.`;
      return { ...found, minCount: feasible, warnings: isBySupport && found.count >= top ? [] : [warning] };
    }
    const found = isBySupport || minCount === floor ? await findAt(miner, minCount, options) : undefined;
    if (found && (minCount === floor || found.count >= top)) return { ...found, minCount, warnings: [] };
    feasible = minCount;
  }
}

/** Streams, counts or lists the results, as the options ask. */
export async function findPatterns(
  miner: Miner,
  options: MineOptions,
): Promise<Omit<MineResult, 'rows' | 'target' | 'recommendations'>> {
  const { top, target, minSupport, maxResults } = options;
  const hasNoThreshold = top !== undefined && minSupport === undefined && options.minCount === undefined;
  const minCount =
    options.minCount ??
    (hasNoThreshold ? 1 : Math.max(1, leastCount(minSupport ?? DEFAULT_SUPPORT, miner.data.rows)));
  const empty = { minCount, itemsets: [], rules: [], warnings: [] };
  if (options.stream) return { ...empty, count: await miner.write(minCount) };
  if (options.count && target !== 'rules' && !top) return { ...empty, count: await miner.count(minCount) };
  if (!hasNoThreshold && (await miner.count(minCount, maxResults)) <= maxResults)
    return { ...empty, ...(await findAt(miner, minCount, options)) };
  // Which itemsets are maximal depends on the threshold, so that one cannot move.
  if (!top || target === 'maximal') throw await tooManyItemsets(miner, minCount, options);
  return findTop(miner, minCount, options);
}

/** Says which option to change when nothing was found. */
export function emptyResultHint(
  { maxItemCount, data }: Miner,
  minCount: number,
  { target }: MineOptions,
): string {
  if (maxItemCount < minCount)
    return `Nothing is frequent: the best support is ${formatSupport(maxItemCount, data.rows)}, ${counted(maxItemCount, 'row')}. Lower --min-support.`;
  return target === 'rules'
    ? 'No rule meets the thresholds. Lower --min-support or --min-confidence.'
    : 'None is as short as --max-length.';
}
