import { mark, release } from '../arena';
import { ItemLists } from '../item-lists';
import { Span } from '../span';
import { eclat } from './eclat';
import { FpTree } from './fp-tree';
import { PatternBase, reduce, reserveTallies } from './pattern-base';
import {
  addItem,
  Algorithm,
  algorithm,
  backtrack,
  depth,
  hasGivenUp,
  maxLength,
  perfectCount,
  report,
  Target,
  target,
} from './search';

const MAX_ECLAT_ROWS = 512;
/** Eclat pays for every pair of items, and FP-growth only for those that occur. It is this much faster at each. */
const ECLAT_ADVANTAGE = 24;

function suitsEclat(base: PatternBase): bool {
  if (algorithm != Algorithm.Auto) return algorithm == Algorithm.Eclat;
  if (base.candidates <= 4) return true;
  // A tree gains by merging rows, which hardly happens while they keep all items of other branches.
  if (base.rows > MAX_ECLAT_ROWS && target != Target.Maximal) return false;
  const entries = <i64>base.starts[base.rows];
  const pairWords = <i64>base.itemCount * base.itemCount * ((base.rows + 63) >> 6);
  return pairWords * base.rows <= ECLAT_ADVANTAGE * entries * (entries + 4 * base.rows);
}

/** Reports the current itemset, whose rows are `base`, and all that extend it. */
function grow(base: PatternBase): void {
  if (!reduce(base) || depth > maxLength) return;
  if (target != Target.Maximal || base.itemCount == 0) report(base.support);
  if (base.candidates == 0 || depth == maxLength) return;
  if (suitsEclat(base)) return eclat(base);
  const tree = FpTree.of(base);
  const marked = mark();
  const ownDepth = depth;
  const ownPerfectCount = perfectCount;
  for (let item = 0; item < base.candidates && !hasGivenUp(); item++) {
    addItem(base.ids[item]);
    if (target == Target.All && depth == maxLength) report(base.counts[item]);
    else grow(tree.project(item));
    backtrack(ownDepth, ownPerfectCount);
    release(marked);
  }
}

/** The rows `holders[first]` up to `holders[end]`, without the pivot, and for all itemsets without what follows it. */
function baseOf(
  rows: ItemLists,
  weights: Span<i32>,
  holders: Span<i32>,
  first: i32,
  end: i32,
  pivot: i32,
): PatternBase {
  let entries: i64 = 0;
  for (let at = first; at < end; at++) entries += rows.starts[holders[at] + 1] - rows.starts[holders[at]];
  const base = PatternBase.withRoom(end - first, entries);
  const items = base.items;
  let size = 0;
  for (let at = first; at < end; at++) {
    const row = holders[at];
    let from = rows.starts[row];
    for (; rows.items[from] != pivot; from++) items[size++] = rows.items[from];
    if (target != Target.All)
      for (from++; from < rows.starts[row + 1]; from++) items[size++] = rows.items[from];
    base.endRow(size, weights[row]);
  }
  return base;
}

/**
 * Searches the itemsets whose last item, the pivot, has `pivot % groups == group`. All items must be frequent, and
 * ascend in each row. The search is quickest when the lowest items are the most frequent.
 */
export function searchItemsets(
  rows: ItemLists,
  weights: Span<i32>,
  itemCount: i32,
  group: i32,
  groups: i32,
): void {
  reserveTallies(itemCount);
  const ids = Span.of<i32>(itemCount);
  const cursors = Span.zeros<i32>(itemCount);
  const items = rows.items;
  for (let at = 0, end = rows.starts[rows.count]; at < end; at++) cursors[items[at]] += 1;
  let total = 0;
  for (let item = 0; item < itemCount; item++) {
    ids[item] = item;
    const count = cursors[item];
    cursors[item] = item % groups == group ? total : -1;
    if (item % groups == group) total += count;
  }
  const holders = Span.of<i32>(total);
  for (let row = 0, at = 0; row < rows.count; row++) {
    for (const end = rows.starts[row + 1]; at < end; at++) {
      const cursor = cursors[items[at]];
      if (cursor < 0) continue;
      holders[cursor] = row;
      cursors[items[at]] = cursor + 1;
    }
  }
  const marked = mark();
  for (
    let pivot = group, first = 0;
    pivot < itemCount && !hasGivenUp();
    first = cursors[pivot], pivot += groups
  ) {
    const base = baseOf(rows, weights, holders, first, cursors[pivot], pivot);
    base.ids = ids;
    base.candidates = pivot;
    base.itemCount = target == Target.All ? pivot : itemCount;
    addItem(pivot);
    grow(base);
    backtrack(0, 0);
    release(marked);
  }
}
