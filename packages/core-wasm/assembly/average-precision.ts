import { Span } from './span';

const DIGIT_BITS = 8;
const DIGITS = 1 << DIGIT_BITS;

/** Moves the keys to `to` in the order of one digit, and otherwise keeps their order. */
function sortByDigit(from: Span<u32>, to: Span<u32>, count: i32, shift: u32, next: Span<i32>): void {
  next.clear(DIGITS);
  for (let at = 0; at < count; at++) next[(from[at] >> shift) & (DIGITS - 1)] += 1;
  for (let digit = 0, start = 0; digit < DIGITS; digit++) {
    const size = next[digit];
    next[digit] = start;
    start += size;
  }
  for (let at = 0; at < count; at++) {
    const digit = (from[at] >> shift) & (DIGITS - 1);
    const place = next[digit];
    next[digit] = place + 1;
    to[place] = from[at];
  }
}

/** Replaces the scores by integers of the same order, and sorts those by a radix sort. */
function sortedKeys(scores: Span<f32>, count: i32): Span<u32> {
  const keys = changetype<Span<u32>>(scores);
  for (let at = 0; at < count; at++) {
    // Adding 0 turns -0 into 0. With the sign flipped, and all bits of a negative number, the bits are in order.
    const bits = reinterpret<i32>(scores[at] + <f32>0);
    keys[at] = bits ^ ((bits >> 31) | i32.MIN_VALUE);
  }
  const spare = Span.of<u32>(count);
  const next = Span.of<i32>(DIGITS);
  for (let shift = 0; shift < 32; shift += 2 * DIGIT_BITS) {
    sortByDigit(keys, spare, count, shift, next);
    sortByDigit(spare, keys, count, shift + DIGIT_BITS, next);
  }
  return keys;
}

/** Overwrites the scores. There is at least one hit, and no score is NaN. */
export function averagePrecision(hitScores: Span<f32>, hits: i32, missScores: Span<f32>, misses: i32): f64 {
  const hitKeys = sortedKeys(hitScores, hits);
  const missKeys = sortedKeys(missScores, misses);
  let total: f64 = 0;
  let lowerHits = 0;
  let lowerMisses = 0;
  for (let hit = 0; hit < hits; hit++) {
    while (hitKeys[lowerHits] < hitKeys[hit]) lowerHits++;
    while (lowerMisses < misses && missKeys[lowerMisses] < hitKeys[hit]) lowerMisses++;
    total += <f64>(hits - lowerHits) / <f64>(hits - lowerHits + misses - lowerMisses);
  }
  return total / hits;
}
