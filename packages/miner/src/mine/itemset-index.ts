import type { CountedItemsets } from '@portent/core-wasm';
import { compareText, listAt } from '@portent/domain';

/** Itemsets whose items are numbered in the order of their names, and sorted. Each can be found by its items. */
export class ItemsetIndex {
  readonly names: string[];
  #slots: Int32Array | undefined;

  constructor(
    readonly itemsets: CountedItemsets,
    names: string[],
  ) {
    const { items, starts } = itemsets;
    const used = [...new Set(items)].sort((a, b) => compareText(names[a], names[b]));
    const places = new Int32Array(names.length);
    used.forEach((item, place) => {
      places[item] = place;
    });
    this.names = used.map((item) => names[item]);
    for (let index = 0; index < this.size; index++) {
      for (let next = starts[index]; next < starts[index + 1]; next++) {
        const item = places[items[next]];
        let at = next;
        for (; at > starts[index] && items[at - 1] > item; at--) items[at] = items[at - 1];
        items[at] = item;
      }
    }
  }

  get size(): number {
    return this.itemsets.counts.length;
  }

  namesAt(index: number): string[] {
    const { items, starts } = this.itemsets;
    const names: string[] = [];
    for (let at = starts[index]; at < starts[index + 1]; at++) names.push(this.names[items[at]]);
    return names;
  }

  /** Shorter first, then by name. */
  compare(a: number, b: number): number {
    const { items, starts } = this.itemsets;
    let difference = starts[a + 1] - starts[a] - (starts[b + 1] - starts[b]);
    for (let at = 0; difference === 0 && starts[a] + at < starts[a + 1]; at++)
      difference = items[starts[a] + at] - items[starts[b] + at];
    return difference;
  }

  /** The itemset that has the items of `items` whose bit in `mask` is set. It must be among those indexed. */
  find(items: Int32Array, mask: number): number {
    this.#slots ??= this.#fillSlots();
    const slots = this.#slots;
    const { starts, items: all } = this.itemsets;
    for (let slot = hashOf(items, mask); ; slot++) {
      const index = slots[slot & (slots.length - 1)];
      let at = starts[index];
      let rest = mask;
      for (; rest !== 0 && at < starts[index + 1] && all[at] === items[lowestBit(rest)]; at++)
        rest &= rest - 1;
      if (index < 0 || (rest === 0 && at === starts[index + 1])) return index;
    }
  }

  #fillSlots(): Int32Array {
    const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * this.size + 1))).fill(-1);
    for (let index = 0; index < this.size; index++) {
      const items = listAt(this.itemsets, index);
      let slot = hashOf(items, 2 ** items.length - 1);
      while (slots[slot & (slots.length - 1)] >= 0) slot++;
      slots[slot & (slots.length - 1)] = index;
    }
    return slots;
  }
}

function lowestBit(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

function hashOf(items: Int32Array, mask: number): number {
  let hash = 0;
  for (let rest = mask; rest !== 0; rest &= rest - 1) {
    hash = Math.imul(hash ^ (items[lowestBit(rest)] + 1), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash >>> 2;
}
