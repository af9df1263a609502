// Parallel FP-growth (Li and others, 2008): count the items of each part, rank and merge its rows, then let each
// group of items be searched on its own. Large data is projected for each group first, as in BigFIM.
import {
  type CountedItemsets,
  countItems,
  countItemsets,
  type ItemNames,
  type ItemsetSearch,
  listItemsets,
  type RankedRows,
  rankRows,
  writeItemsets,
} from '@portent/core-wasm';
import {
  type BasketsData,
  concatenate,
  type Job,
  joinLists,
  joinShared,
  openDataRef,
  sharedArray,
  type DataRef,
  dataRefOf,
} from '@portent/domain';

type Part = BasketsData['parts'][number];

export const countJob: Job<BasketsData, number, Part, Int32Array, Int32Array> = {
  name: 'mine.count-items',
  plan: ({ items, parts }) => ({ shared: items.length, shards: parts }),
  run: (itemCount, part) => countItems(openDataRef(part).baskets, itemCount),
  merge(parts, { items }) {
    const total = new Int32Array(items.length);
    for (const counts of parts) for (let item = 0; item < total.length; item++) total[item] += counts[item];
    return total;
  },
};

interface Ranking {
  ranks: Int32Array;
  itemCount: number;
  groups: number;
  /** Each group gets only the rows that it needs, instead of all sharing all. */
  projects: boolean;
  /** Closed and maximal itemsets need the items after a group's own too. */
  keepsSuffixes: boolean;
}

/**
 * Splits the rows by group. A group gets each row that holds one of its items, cut off after the last such item
 * unless suffixes are kept. The first pass measures the arrays, and the second fills them.
 */
function project({ starts, items, weights }: RankedRows, { groups, keepsSuffixes }: Ranking): RankedRows[] {
  const eachCopy = (visit: (group: number, row: number, end: number) => void): void => {
    const lastRows = new Int32Array(groups).fill(-1);
    for (let row = 0; row < weights.length; row++) {
      for (let end = starts[row + 1]; end > starts[row]; end--) {
        const group = items[end - 1] % groups;
        if (lastRows[group] !== row) visit(group, row, keepsSuffixes ? starts[row + 1] : end);
        lastRows[group] = row;
      }
    }
  };
  const rows = new Int32Array(groups);
  const sizes = new Int32Array(groups);
  eachCopy((group, row, end) => {
    rows[group]++;
    sizes[group] += end - starts[row];
  });
  const projected = Array.from(rows, (count, group) => ({
    starts: sharedArray(Int32Array, count + 1),
    items: sharedArray(Int32Array, sizes[group]),
    weights: sharedArray(Int32Array, count),
  }));
  rows.fill(0);
  eachCopy((group, row, end) => {
    const own = projected[group];
    let size = own.starts[rows[group]];
    for (let at = starts[row]; at < end; at++) own.items[size++] = items[at];
    own.weights[rows[group]++] = weights[row];
    own.starts[rows[group]] = size;
  });
  return projected;
}

/** Replaces items by their frequency ranks and merges equal rows. Returns the rows that each group must search. */
export const rankJob: Job<
  Ranking & { parts: Part[] },
  Ranking,
  Part,
  DataRef<RankedRows>[],
  DataRef<RankedRows>[][]
> = {
  name: 'mine.rank-rows',
  plan: ({ parts, ...ranking }) => ({ shared: ranking, shards: parts }),
  run(ranking, part) {
    const rows = rankRows(openDataRef(part).baskets, ranking.ranks, ranking.itemCount);
    return (ranking.projects ? project(rows, ranking) : [rows]).map(dataRefOf);
  },
  merge: (parts, { groups, projects }) =>
    Array.from({ length: groups }, (_, group) => parts.map((part) => part[projects ? group : 0])),
};

interface Search extends Omit<ItemsetSearch, 'group'> {
  /** To list the itemsets, to only count them, or to write them under these names. */
  output: 'list' | 'count' | ItemNames;
}

interface Group {
  group: number;
  parts: DataRef<RankedRows>[];
}

export interface Found {
  /** Above the search's `maxResults` if it gave up. */
  count: number;
  itemsets?: CountedItemsets;
}

export const searchJob: Job<
  Search & { rows: DataRef<RankedRows>[][]; small: boolean },
  Search,
  Group,
  Found,
  Found
> = {
  name: 'mine.search',
  // The rarest items have the most to extend them, so their groups go first.
  plan: ({ rows, small, ...search }) => ({
    shared: search,
    shards: rows.map((parts, group) => ({ group, parts })).reverse(),
    small,
  }),
  run({ output, ...search }, { group, parts }, emit) {
    const opened = parts.map(openDataRef);
    const rows = {
      ...joinLists(opened),
      weights: joinShared(
        Int32Array,
        opened.map(({ weights }) => weights),
      ),
    };
    if (output === 'count') return { count: countItemsets(rows, { ...search, group }) };
    if (output !== 'list') return { count: writeItemsets(rows, { ...search, group }, output, emit!) };
    const itemsets = listItemsets(rows, { ...search, group });
    return { count: itemsets?.counts.length ?? Infinity, itemsets };
  },
  merge(parts, { output }) {
    const count = parts.reduce((sum, part) => sum + part.count, 0);
    const lists = parts.flatMap(({ itemsets }) => itemsets ?? []);
    return {
      count,
      itemsets:
        output === 'list'
          ? {
              ...joinLists(lists),
              counts: concatenate(
                Int32Array,
                lists.map(({ counts }) => counts),
              ),
            }
          : undefined,
    };
  },
};
