import { create, mark, release } from './arena';
import { FpTree, ROOT } from './fp-tree';
import { ItemLists } from './item-lists';
import { Span } from './span';

@unmanaged
class Search {
  minCount: i32;
  maxLength: i32;
  maxResults: i32;
  /** One more than `maxResults` once the search has given up. */
  found: i32;
  prefix: Span<i32>;
  path: Span<i32>;
  starts: Span<i32>;
  items: Span<i32>;
  counts: Span<i32>;

  report(length: i32, count: i32): void {
    const index = this.found++;
    if (index >= this.maxResults) return;
    this.items.from(this.starts[index]).copyFrom(this.prefix, length);
    this.starts[index + 1] = this.starts[index] + length;
    this.counts[index] = count;
  }
}

/** The tree of what precedes `item`, frequent items only. With `countsOnly` it has counts but no nodes. */
function project(tree: FpTree, item: i32, search: Search, countsOnly: bool): FpTree {
  const nodes = tree.nodes;
  const counts = Span.zeros<i32>(item);
  let steps = 0;
  for (let node = tree.heads[item]; node != ROOT; node = nodes[node].link) {
    for (let up = nodes[node].parent; up != ROOT; up = nodes[up].parent, steps++) {
      counts[nodes[up].item] += nodes[node].count;
    }
  }
  const projected = FpTree.withRoom(item, countsOnly ? 0 : min(steps, tree.nodeCount));
  if (countsOnly) {
    projected.counts = counts;
    return projected;
  }
  for (let node = tree.heads[item]; node != ROOT; node = nodes[node].link) {
    let first = item;
    for (let up = nodes[node].parent; up != ROOT; up = nodes[up].parent) {
      if (counts[nodes[up].item] >= search.minCount) search.path[--first] = nodes[up].item;
    }
    projected.insert(search.path.from(first), item - first, nodes[node].count);
  }
  return projected;
}

function grow(tree: FpTree, depth: i32, search: Search): void {
  for (let item = 0; item < tree.itemCount && search.found <= search.maxResults; item++) {
    if (tree.counts[item] < search.minCount) continue;
    search.prefix[depth] = item;
    search.report(depth + 1, tree.counts[item]);
    if (depth + 1 == search.maxLength) continue;
    const marked = mark();
    grow(project(tree, item, search, depth + 2 == search.maxLength), depth + 1, search);
    release(marked);
  }
}

/**
 * Writes the frequent itemsets of up to `maxLength` items and returns their number, or more than `maxResults`
 * if they do not fit. Each transaction's items ascend; the tree is smallest when low items are the most frequent.
 */
export function fpGrowth(
  transactions: ItemLists,
  itemCount: i32,
  minCount: i32,
  maxLength: i32,
  maxResults: i32,
  starts: Span<i32>,
  items: Span<i32>,
  counts: Span<i32>,
): i32 {
  const tree = FpTree.withRoom(itemCount, transactions.starts[transactions.count]);
  for (let row = 0; row < transactions.count; row++) {
    const start = transactions.starts[row];
    tree.insert(transactions.items.from(start), transactions.starts[row + 1] - start, 1);
  }
  const search = create<Search>();
  search.minCount = minCount;
  search.maxLength = maxLength;
  search.maxResults = maxResults;
  search.prefix = Span.of<i32>(maxLength);
  search.path = Span.of<i32>(itemCount);
  search.starts = starts;
  search.items = items;
  search.counts = counts;
  starts[0] = 0;
  grow(tree, 0, search);
  return search.found;
}
