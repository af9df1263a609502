import { itemCountOf, type ItemLists, listCount } from '@portent/domain';
import { withArena } from './arena.ts';

export interface CountedItemsets extends ItemLists {
  counts: Int32Array;
}

export interface MiningBounds {
  minCount: number;
  maxLength: number;
  maxResults: number;
}

/** Keeps the frequent items, numbered by falling count, and sorts each transaction. */
function rankItems(transactions: ItemLists, minCount: number): { ranked: ItemLists; itemOfRank: number[] } {
  const counts = new Int32Array(itemCountOf(transactions));
  for (let at = 0; at < transactions.items.length; at++) counts[transactions.items[at]]++;
  const itemOfRank = [...counts.keys()]
    .filter((item) => counts[item] >= minCount)
    .sort((a, b) => counts[b] - counts[a]);
  const ranks = new Int32Array(counts.length).fill(-1);
  itemOfRank.forEach((item, rank) => (ranks[item] = rank));
  const starts = new Int32Array(transactions.starts.length);
  const items = new Int32Array(transactions.items.length);
  let size = 0;
  for (let row = 0; row < listCount(transactions); row++) {
    for (let at = transactions.starts[row]; at < transactions.starts[row + 1]; at++) {
      const rank = ranks[transactions.items[at]];
      if (rank >= 0) items[size++] = rank;
    }
    items.subarray(starts[row], size).sort();
    starts[row + 1] = size;
  }
  return { ranked: { starts, items: items.subarray(0, size) }, itemOfRank };
}

/** The frequent itemsets, or undefined if there are more than `maxResults`. No transaction may repeat an item. */
export function frequentItemsets(transactions: ItemLists, bounds: MiningBounds): CountedItemsets | undefined {
  const { minCount, maxLength, maxResults } = bounds;
  const { ranked, itemOfRank } = rankItems(transactions, minCount);
  return withArena((arena) => {
    const starts = arena.reserve(Int32Array, maxResults + 1);
    const items = arena.reserve(Int32Array, maxResults * maxLength);
    const counts = arena.reserve(Int32Array, maxResults);
    const found = arena.kernels.fpGrowth(
      arena.putLists(ranked),
      itemOfRank.length,
      minCount,
      maxLength,
      maxResults,
      starts,
      items,
      counts,
    );
    if (found > maxResults) return undefined;
    const itemStarts = arena.take(Int32Array, starts, found + 1);
    return {
      starts: itemStarts,
      items: arena.view(Int32Array, items, itemStarts[found]).map((rank) => itemOfRank[rank]),
      counts: arena.take(Int32Array, counts, found),
    };
  });
}
