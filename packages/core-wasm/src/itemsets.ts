import { concatenate, itemCountOf, type ItemLists, listCount } from '@portent/domain';
import { type Arena, withArena } from './arena.ts';

/** In the order of the kernel's enums. */
export const ITEMSET_TARGETS = ['itemsets', 'closed', 'maximal'] as const;
export const ITEMSET_ALGORITHMS = ['auto', 'fp-growth', 'eclat'] as const;

export interface CountedItemsets extends ItemLists {
  counts: Int32Array;
}

/** Distinct rows of ascending ranks, each with the number of rows that it stands for. */
export interface RankedRows extends ItemLists {
  weights: Int32Array;
}

export interface MiningBounds {
  minCount: number;
  maxLength: number;
  maxResults: number;
}

export interface ItemsetSearch extends MiningBounds {
  target: (typeof ITEMSET_TARGETS)[number];
  algorithm: (typeof ITEMSET_ALGORITHMS)[number];
  /** The number of ranks. */
  itemCount: number;
  /** The search finds only the itemsets for which `lastRank % groups === group`. */
  group: number;
  groups: number;
}

/** How each rank is written, with the space that follows it. */
export interface ItemNames {
  bytes: Uint8Array;
  starts: Int32Array;
}

export function countItems(rows: ItemLists, itemCount: number): Int32Array {
  return withArena((arena) =>
    arena.take(Int32Array, arena.kernels.countItems(arena.putLists(rows), itemCount), itemCount),
  );
}

/** The frequent items by falling count, and each item's place among them or -1. */
export function rankItems(
  counts: Int32Array,
  minCount: number,
): { itemOfRank: Int32Array; ranks: Int32Array } {
  const frequent: number[] = [];
  for (let item = 0; item < counts.length; item++) if (counts[item] >= minCount) frequent.push(item);
  const itemOfRank = Int32Array.from(frequent.sort((a, b) => counts[b] - counts[a]));
  const ranks = new Int32Array(counts.length).fill(-1);
  itemOfRank.forEach((item, rank) => {
    ranks[item] = rank;
  });
  return { itemOfRank, ranks };
}

/** Replaces each item by its rank, drops infrequent items, and merges equal rows. No row may repeat an item. */
export function rankRows(rows: ItemLists, ranks: Int32Array, rankCount: number): RankedRows {
  return withArena((arena) => {
    const starts = arena.put(rows.starts);
    const items = arena.put(rows.items);
    const weights = arena.reserve(Int32Array, listCount(rows));
    const kept = arena.kernels.rankRows(
      arena.kernels.itemLists(listCount(rows), starts, items),
      arena.put(ranks),
      rankCount,
      weights,
    );
    const keptStarts = arena.take(Int32Array, starts, kept + 1);
    return {
      starts: keptStarts,
      items: arena.take(Int32Array, items, keptStarts[kept]),
      weights: arena.take(Int32Array, weights, kept),
    };
  });
}

function search(rows: RankedRows, wanted: ItemsetSearch, chooseOutput: (arena: Arena) => void): number {
  const { itemCount, target, algorithm, minCount, maxLength, maxResults, group, groups } = wanted;
  return withArena((arena) => {
    const { kernels } = arena;
    kernels.startSearch(
      itemCount,
      ITEMSET_TARGETS.indexOf(target),
      ITEMSET_ALGORITHMS.indexOf(algorithm),
      minCount,
      Math.min(maxLength, itemCount),
      maxResults,
    );
    chooseOutput(arena);
    kernels.searchItemsets(arena.putLists(rows), arena.put(rows.weights), itemCount, group, groups);
    return kernels.finishSearch();
  });
}

/** The number of itemsets, or some number above `maxResults`. */
export function countItemsets(rows: RankedRows, wanted: ItemsetSearch): number {
  return search(rows, wanted, () => {});
}

/** Hands `write` whole lines, in bytes that last only for that call. Returns the number of lines. */
export function writeItemsets(
  rows: RankedRows,
  wanted: ItemsetSearch,
  names: ItemNames,
  write: (bytes: Uint8Array) => void,
): number {
  return search(rows, wanted, (arena) => {
    arena.drain = write;
    arena.kernels.outputText(wanted.itemCount, arena.put(names.bytes), arena.put(names.starts));
  });
}

/** Itemsets of ranks, or undefined if there are more than `maxResults`. */
export function listItemsets(rows: RankedRows, wanted: ItemsetSearch): CountedItemsets | undefined {
  const blocks: Int32Array[] = [];
  const found = search(rows, wanted, (arena) => {
    arena.drain = (bytes) => blocks.push(new Int32Array(bytes.slice().buffer));
    arena.kernels.outputRecords(wanted.itemCount);
  });
  if (found > wanted.maxResults) return undefined;
  const records = concatenate(Int32Array, blocks);
  const [starts, counts, items] = [found + 1, found, records.length - 2 * found].map(
    (length) => new Int32Array(length),
  );
  for (let index = 0, at = 0, size = 0; index < found; starts[++index] = size) {
    counts[index] = records[at++];
    for (let left = records[at++]; left > 0; left--) items[size++] = records[at++];
  }
  return { starts, items, counts };
}

/** The frequent itemsets, or undefined if there are more than `maxResults`. No transaction may repeat an item. */
export function frequentItemsets(transactions: ItemLists, bounds: MiningBounds): CountedItemsets | undefined {
  const { itemOfRank, ranks } = rankItems(
    countItems(transactions, itemCountOf(transactions)),
    bounds.minCount,
  );
  const itemCount = itemOfRank.length;
  const found = listItemsets(rankRows(transactions, ranks, itemCount), {
    ...bounds,
    target: 'itemsets',
    algorithm: 'auto',
    itemCount,
    group: 0,
    groups: 1,
  });
  return found && { ...found, items: found.items.map((rank) => itemOfRank[rank]) };
}
