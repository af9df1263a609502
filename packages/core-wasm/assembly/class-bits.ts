// Labelled transactions as one row of bits for each item and each class.
import { create } from './arena';
import { ItemLists } from './item-lists';
import { Span } from './span';

@unmanaged
export class ClassBits {
  words: i32;
  items: Span<u64>;
  labels: Span<u64>;

  static of(transactions: ItemLists, labels: Span<u16>, itemCount: i32, classes: i32): ClassBits {
    const bits = create<ClassBits>();
    bits.words = (transactions.count + 63) >> 6;
    bits.items = Span.zeros<u64>(<i64>itemCount * bits.words);
    bits.labels = Span.zeros<u64>(<i64>classes * bits.words);
    for (let row = 0; row < transactions.count; row++) {
      const bit = u64(1) << u64(row);
      bits.ofClass(labels[row])[row >> 6] |= bit;
      for (let at = transactions.starts[row]; at < transactions.starts[row + 1]; at++) {
        if (transactions.items[at] < itemCount) bits.ofItem(transactions.items[at])[row >> 6] |= bit;
      }
    }
    return bits;
  }

  @inline
  ofItem(item: i32): Span<u64> {
    return this.items.from(item * this.words);
  }

  @inline
  ofClass(label: i32): Span<u64> {
    return this.labels.from(label * this.words);
  }

  /** All rows, and some bits past the last that no item or class has. */
  everything(): Span<u64> {
    const all = Span.of<u64>(this.words);
    memory.fill(all.address(0), 0xff, this.words * sizeof<u64>());
    return all;
  }

  /** Writes the intersection of the bitsets `a` and `b` to `to`, and returns its size. */
  intersect(to: Span<u64>, a: Span<u64>, b: Span<u64>): i32 {
    let count: u64 = 0;
    for (let word = 0, end = this.words; word < end; word++) {
      const shared = a[word] & b[word];
      to[word] = shared;
      count += popcnt(shared);
    }
    return <i32>count;
  }
}

/**
 * Database coverage. Each rule in turn meets the rows that are still uncovered, and covers them if it gets one of
 * them right. Gives two counts a rule: the rows met, and those right.
 */
export function coverDatabase(
  transactions: ItemLists,
  labels: Span<u16>,
  classes: i32,
  antecedents: ItemLists,
  consequents: Span<u16>,
  itemCount: i32,
): Span<i32> {
  const outcomes = Span.zeros<i32>(2 * <i64>antecedents.count);
  const bits = ClassBits.of(transactions, labels, itemCount, classes);
  const uncovered = bits.everything();
  const cover = bits.everything();
  const right = bits.everything();
  for (let rule = 0, left = transactions.count; rule < antecedents.count && left > 0; rule++) {
    const first = antecedents.starts[rule];
    let met = bits.intersect(cover, uncovered, bits.ofItem(antecedents.items[first]));
    for (let at = first + 1; at < antecedents.starts[rule + 1] && met > 0; at++)
      met = bits.intersect(cover, cover, bits.ofItem(antecedents.items[at]));
    if (met == 0) continue;
    outcomes[2 * rule] = met;
    const correct = bits.intersect(right, cover, bits.ofClass(consequents[rule]));
    outcomes[2 * rule + 1] = correct;
    if (correct == 0) continue;
    for (let word = 0; word < bits.words; word++) uncovered[word] ^= cover[word];
    left -= met;
  }
  return outcomes;
}
