import { create } from './arena';
import { Span } from './span';

/** List i is `items[starts[i]]` up to `items[starts[i + 1]]`. */
@unmanaged
export class ItemLists {
  count: i32;
  starts: Span<i32>;
  items: Span<i32>;
}

export function itemLists(count: i32, starts: Span<i32>, items: Span<i32>): ItemLists {
  const lists = create<ItemLists>();
  lists.count = count;
  lists.starts = starts;
  lists.items = items;
  return lists;
}
