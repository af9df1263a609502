import { joinShared } from './typed-arrays.ts';

/** Transactions, itemsets or antecedents: list i is `items[starts[i]]` up to `items[starts[i + 1]]`. */
export interface ItemLists {
  starts: Int32Array;
  items: Int32Array;
}

export function packLists(lists: ArrayLike<number>[]): ItemLists {
  const starts = new Int32Array(lists.length + 1);
  lists.forEach((list, index) => (starts[index + 1] = starts[index] + list.length));
  const items = new Int32Array(starts[lists.length]);
  lists.forEach((list, index) => items.set(list, starts[index]));
  return { starts, items };
}

/** The lists of all parts. Their items lie in shared memory, unless there is just one part. */
export function joinLists(parts: ItemLists[]): ItemLists {
  if (parts.length === 1) return parts[0];
  const starts = new Int32Array(parts.reduce((rows, part) => rows + listCount(part), 1));
  let row = 0;
  for (const part of parts) {
    const offset = starts[row];
    for (let at = 1; at < part.starts.length; at++) starts[++row] = offset + part.starts[at];
  }
  return {
    starts,
    items: joinShared(
      Int32Array,
      parts.map(({ items }) => items),
    ),
  };
}

export function listCount(lists: ItemLists): number {
  return lists.starts.length - 1;
}

export function listAt(lists: ItemLists, index: number): Int32Array {
  return lists.items.subarray(lists.starts[index], lists.starts[index + 1]);
}

/** One more than the largest item. */
export function itemCountOf(lists: ItemLists): number {
  let largest = -1;
  for (let at = 0; at < lists.items.length; at++) largest = Math.max(largest, lists.items[at]);
  return largest + 1;
}
