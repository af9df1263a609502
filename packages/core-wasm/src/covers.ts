import { itemCountOf, type ItemLists, listCount } from '@portent/domain';
import { withArena } from './arena.ts';

/** For each itemset, the number of transactions that hold it. */
export function countCovers(transactions: ItemLists, itemsets: ItemLists): Int32Array {
  return withArena((arena) => {
    const counts = arena.kernels.countCovers(
      arena.putLists(transactions),
      arena.putLists(itemsets),
      itemCountOf(itemsets),
    );
    return arena.take(Int32Array, counts, listCount(itemsets));
  });
}

/** `limit` entries for each transaction: the indexes of the first antecedents that it holds, padded with -1. */
export function firstMatches(transactions: ItemLists, antecedents: ItemLists, limit: number): Int32Array {
  return withArena((arena) => {
    const matches = arena.kernels.firstMatches(
      arena.putLists(transactions),
      arena.putLists(antecedents),
      itemCountOf(antecedents),
      limit,
    );
    return arena.take(Int32Array, matches, listCount(transactions) * limit);
  });
}
