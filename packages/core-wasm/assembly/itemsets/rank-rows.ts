import { ItemLists } from '../item-lists';
import { Span } from '../span';

const MAX_INSERTION_SORT = 12;

export function countItems(rows: ItemLists, itemCount: i32): Span<i32> {
  const counts = Span.zeros<i32>(itemCount);
  for (let at = 0, end = rows.starts[rows.count]; at < end; at++) counts[rows.items[at]] += 1;
  return counts;
}

/** `bits` has a bit for every item, and is all zero before and after. */
function sortDistinct(items: Span<i32>, length: i32, bits: Span<u64>, words: i32): void {
  if (words > 4 && (length <= MAX_INSERTION_SORT || <i64>length * length < 4 * words)) {
    for (let next = 1; next < length; next++) {
      const item = items[next];
      let at = next;
      for (; at > 0 && items[at - 1] > item; at--) items[at] = items[at - 1];
      items[at] = item;
    }
    return;
  }
  for (let at = 0; at < length; at++) bits[items[at] >> 6] |= u64(1) << u64(items[at]);
  for (let word = 0, at = 0; at < length; word++) {
    for (let rest = bits[word]; rest != 0; rest &= rest - 1) items[at++] = word * 64 + <i32>ctz(rest);
    bits[word] = 0;
  }
}

function isSameRow(rows: ItemLists, row: i32, items: Span<i32>, length: i32): bool {
  const start = rows.starts[row];
  if (rows.starts[row + 1] - start != length) return false;
  for (let at = 0; at < length; at++) if (rows.items[start + at] != items[at]) return false;
  return true;
}

/**
 * In place: replaces each item by its rank, drops those ranked -1, sorts each row, and merges equal rows into one
 * with a weight. Returns the number of rows left.
 */
export function rankRows(rows: ItemLists, ranks: Span<i32>, rankCount: i32, weights: Span<i32>): i32 {
  const words = (rankCount >> 6) + 1;
  const bits = Span.zeros<u64>(words);
  const shift = clz(rows.count | 1) - 1;
  const slots = Span.zeros<i32>(1 << (32 - shift));
  let kept = 0;
  let size = 0;
  for (let row = 0, at = 0; row < rows.count; row++) {
    const items = rows.items.from(size);
    let length = 0;
    let hash: u32 = 0;
    for (const end = rows.starts[row + 1]; at < end; at++) {
      const rank = ranks[rows.items[at]];
      if (rank < 0) continue;
      items[length++] = rank;
      const spread = <u32>(rank + 1) * 0x9e3779b1;
      hash += (spread ^ (spread >> 15)) * 0x85ebca6b;
    }
    if (length == 0) continue;
    sortDistinct(items, length, bits, words);
    let slot = <i32>(hash >> shift);
    while (slots[slot] != 0 && !isSameRow(rows, slots[slot] - 1, items, length))
      slot = (slot + 1) & (-1 >>> shift);
    if (slots[slot] != 0) weights[slots[slot] - 1] += 1;
    else {
      weights[kept++] = 1;
      slots[slot] = kept;
      size += length;
      rows.starts[kept] = size;
    }
  }
  return kept;
}
