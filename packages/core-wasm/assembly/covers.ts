// The cover of an itemset is the set of transactions that hold all its items. Transactions are taken a block
// at a time and turned into one row of bits per item, so a cover is an AND of a few short rows.
import { ItemLists } from './item-lists';
import { Span } from './span';

const BLOCK_WORDS = 16;
const BLOCK_ROWS = BLOCK_WORDS * 64;

/** Sets, or clears again, the bits of the transactions `first` to `end`. Items no itemset uses have no row. */
function paintBlock(
  bits: Span<u64>,
  transactions: ItemLists,
  itemCount: i32,
  first: i32,
  end: i32,
  on: bool,
): void {
  const starts = transactions.starts;
  const items = transactions.items;
  for (let row = first; row < end; row++) {
    const word = (row - first) >> 6;
    const bit = u64(1) << u64(row - first);
    for (let at = starts[row], stop = starts[row + 1]; at < stop; at++) {
      const item = items[at];
      if (item >= itemCount) continue;
      const slot = item * BLOCK_WORDS + word;
      bits[slot] = on ? bits[slot] | bit : 0;
    }
  }
}

function fillRows(cover: Span<u64>, rows: i32): void {
  for (let word = 0; word < BLOCK_WORDS; word++) {
    const left = rows - word * 64;
    cover[word] = left >= 64 ? ~(<u64>0) : left <= 0 ? 0 : (u64(1) << u64(left)) - 1;
  }
}

/** Writes the rows of `among` that hold the itemset to `cover`, and tells whether there is any. */
function intersect(
  cover: Span<u64>,
  among: Span<u64>,
  bits: Span<u64>,
  itemsets: ItemLists,
  index: i32,
): bool {
  const items = itemsets.items;
  const start = itemsets.starts[index];
  const end = itemsets.starts[index + 1];
  let any = i64x2.splat(0);
  for (let word = 0; word < BLOCK_WORDS; word += 4) {
    let low = among.vector(word);
    let high = among.vector(word + 2);
    for (let at = start; at < end; at++) {
      const slot = items[at] * BLOCK_WORDS + word;
      low = v128.and(low, bits.vector(slot));
      high = v128.and(high, bits.vector(slot + 2));
    }
    cover.setVector(word, low);
    cover.setVector(word + 2, high);
    any = v128.or(any, v128.or(low, high));
  }
  return v128.any_true(any);
}

/** The size of each itemset's cover. The itemsets' items are below `itemCount`. */
export function countCovers(transactions: ItemLists, itemsets: ItemLists, itemCount: i32): Span<i32> {
  const counts = Span.zeros<i32>(itemsets.count);
  const bits = Span.zeros<u64>(<i64>itemCount * BLOCK_WORDS);
  const all = Span.of<u64>(BLOCK_WORDS);
  const cover = Span.of<u64>(BLOCK_WORDS);
  for (let first = 0; first < transactions.count; first += BLOCK_ROWS) {
    const end = min(transactions.count, first + BLOCK_ROWS);
    paintBlock(bits, transactions, itemCount, first, end, true);
    fillRows(all, end - first);
    for (let index = 0; index < itemsets.count; index++) {
      if (!intersect(cover, all, bits, itemsets, index)) continue;
      let count: u64 = 0;
      for (let word = 0; word < BLOCK_WORDS; word++) count += popcnt(cover[word]);
      counts[index] += <i32>count;
    }
    paintBlock(bits, transactions, itemCount, first, end, false);
  }
  return counts;
}

/** For each transaction, the first `limit` antecedents that it holds, padded with -1. */
export function firstMatches(
  transactions: ItemLists,
  antecedents: ItemLists,
  itemCount: i32,
  limit: i32,
): Span<i32> {
  const matches = Span.of<i32>(<i64>transactions.count * limit);
  memory.fill(matches.address(0), 0xff, <usize>transactions.count * limit * sizeof<i32>());
  const bits = Span.zeros<u64>(<i64>itemCount * BLOCK_WORDS);
  const open = Span.of<u64>(BLOCK_WORDS);
  const cover = Span.of<u64>(BLOCK_WORDS);
  const found = Span.of<i32>(BLOCK_ROWS);
  for (let first = 0; first < transactions.count; first += BLOCK_ROWS) {
    const end = min(transactions.count, first + BLOCK_ROWS);
    let openRows = end - first;
    paintBlock(bits, transactions, itemCount, first, end, true);
    fillRows(open, openRows);
    found.clear(BLOCK_ROWS);
    for (let rule = 0; rule < antecedents.count && openRows > 0; rule++) {
      if (!intersect(cover, open, bits, antecedents, rule)) continue;
      for (let word = 0; word < BLOCK_WORDS; word++) {
        for (let rest = cover[word]; rest != 0; rest &= rest - 1) {
          const row = word * 64 + <i32>ctz(rest);
          matches[(first + row) * limit + found[row]] = rule;
          found[row] += 1;
          if (found[row] < limit) continue;
          open[word] ^= rest & -rest;
          openRows--;
        }
      }
    }
    paintBlock(bits, transactions, itemCount, first, end, false);
  }
  return matches;
}

/**
 * For each transaction, the first `limit` offers of different items that apply to it, padded with -1. An offer applies
 * where the transaction holds its antecedent and lacks its blocker.
 */
export function firstOffers(
  transactions: ItemLists,
  antecedents: ItemLists,
  offered: Span<i32>,
  blockers: Span<i32>,
  itemCount: i32,
  limit: i32,
): Span<i32> {
  const matches = Span.of<i32>(<i64>transactions.count * limit);
  memory.fill(matches.address(0), 0xff, <usize>transactions.count * limit * sizeof<i32>());
  const bits = Span.zeros<u64>(<i64>itemCount * BLOCK_WORDS);
  // For each item, the rows that have been offered it.
  const served = Span.zeros<u64>(<i64>itemCount * BLOCK_WORDS);
  const open = Span.of<u64>(BLOCK_WORDS);
  const cover = Span.of<u64>(BLOCK_WORDS);
  const found = Span.of<i32>(BLOCK_ROWS);
  for (let first = 0; first < transactions.count; first += BLOCK_ROWS) {
    const end = min(transactions.count, first + BLOCK_ROWS);
    let openRows = end - first;
    paintBlock(bits, transactions, itemCount, first, end, true);
    fillRows(open, openRows);
    found.clear(BLOCK_ROWS);
    for (let offer = 0; offer < antecedents.count && openRows > 0; offer++) {
      if (!intersect(cover, open, bits, antecedents, offer)) continue;
      const blocked = bits.from(blockers[offer] * BLOCK_WORDS);
      const servedRows = served.from(offered[offer] * BLOCK_WORDS);
      for (let word = 0; word < BLOCK_WORDS; word++) {
        const takers = cover[word] & ~(blocked[word] | servedRows[word]);
        servedRows[word] |= takers;
        for (let rest = takers; rest != 0; rest &= rest - 1) {
          const row = word * 64 + <i32>ctz(rest);
          matches[(first + row) * limit + found[row]] = offer;
          found[row] += 1;
          if (found[row] < limit) continue;
          open[word] ^= rest & -rest;
          openRows--;
        }
      }
    }
    paintBlock(bits, transactions, itemCount, first, end, false);
    served.clear(itemCount * BLOCK_WORDS);
  }
  return matches;
}

const enum Vote {
  Max,
  Min,
  Mean,
}

/** For each transaction and class, writes the first matching rule or -1, and the combined measure of all that match. */
export function tallyVotes(
  transactions: ItemLists,
  antecedents: ItemLists,
  itemCount: i32,
  consequents: Span<u16>,
  measures: Span<f64>,
  classes: i32,
  vote: Vote,
  firsts: Span<i32>,
  scores: Span<f64>,
): void {
  const bits = Span.zeros<u64>(<i64>itemCount * BLOCK_WORDS);
  const all = Span.of<u64>(BLOCK_WORDS);
  const cover = Span.of<u64>(BLOCK_WORDS);
  const voters = Span.of<i32>(BLOCK_ROWS * classes);
  memory.fill(firsts.address(0), 0xff, <usize>transactions.count * classes * sizeof<i32>());
  for (let first = 0; first < transactions.count; first += BLOCK_ROWS) {
    const end = min(transactions.count, first + BLOCK_ROWS);
    paintBlock(bits, transactions, itemCount, first, end, true);
    fillRows(all, end - first);
    voters.clear(BLOCK_ROWS * classes);
    const blockScores = scores.from(first * classes);
    for (let rule = 0; rule < antecedents.count; rule++) {
      if (!intersect(cover, all, bits, antecedents, rule)) continue;
      const measure = measures[rule];
      for (let word = 0; word < BLOCK_WORDS; word++) {
        for (let rest = cover[word]; rest != 0; rest &= rest - 1) {
          const cell = (word * 64 + <i32>ctz(rest)) * classes + <i32>consequents[rule];
          const count = voters[cell] + 1;
          voters[cell] = count;
          if (count == 1) {
            firsts[first * classes + cell] = rule;
            blockScores[cell] = measure;
          } else if (vote == Vote.Mean) blockScores[cell] += (measure - blockScores[cell]) / count;
          else if (vote == Vote.Max ? measure > blockScores[cell] : measure < blockScores[cell])
            blockScores[cell] = measure;
        }
      }
    }
    paintBlock(bits, transactions, itemCount, first, end, false);
  }
}
