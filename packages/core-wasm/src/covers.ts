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

/** Items on offer, best first. An offer is for the transactions that hold its antecedent and lack its blocker. */
export interface Offers {
  antecedents: ItemLists;
  items: Int32Array;
  blockers: Int32Array;
  /** Every item and blocker of the offers is below this. */
  itemCount: number;
}

/** `limit` entries for each transaction: the indexes of its first offers of different items, padded with -1. */
export function firstOffers(transactions: ItemLists, offers: Offers, limit: number): Int32Array {
  return withArena((arena) => {
    const matches = arena.kernels.firstOffers(
      arena.putLists(transactions),
      arena.putLists(offers.antecedents),
      arena.put(offers.items),
      arena.put(offers.blockers),
      offers.itemCount,
      limit,
    );
    return arena.take(Int32Array, matches, listCount(transactions) * limit);
  });
}
