// The state of one search for itemsets: its bounds, the current itemset, and where results go.
import { drain } from '../host';
import { Span } from '../span';

export const enum Target {
  All,
  Closed,
  Maximal,
}

export const enum Output {
  Count,
  /** Lines of "item item (count)". */
  Text,
  /** Words: the count, the length, the items. */
  Records,
}

export const enum Algorithm {
  Auto,
  FpGrowth,
  Eclat,
}

/** Small enough to stay in the cache between being filled and being written. */
const DRAIN_BYTES = 1 << 18;
const VECTOR_BYTES = 16;
const ZERO = 0x30;

export let target: Target = Target.All;
export let algorithm: Algorithm = Algorithm.Auto;
export let minCount = 0;
export let maxLength = 0;
/** The items of the current itemset. */
export let depth = 0;
/** Its perfect extensions: items in every row that holds it. Any of them may be added without changing its count. */
export let perfectCount = 0;

let output: Output = Output.Count;
let found: f64 = 0;
let maxFound: f64 = 0;
let prefix = changetype<Span<i32>>(0);
let perfect = changetype<Span<i32>>(0);
/** Item i is written as the bytes from `nameStarts[i]`, which end in a space. */
let names = changetype<Span<u8>>(0);
let nameStarts = changetype<Span<i32>>(0);
/** The current itemset as text, and the length of that at each depth. */
let line = changetype<Span<u8>>(0);
let lineEnds = changetype<Span<i32>>(0);
let suffix = changetype<Span<u8>>(0);
let suffixLength = 0;
let buffer = changetype<Span<u8>>(0);
let used = 0;

export function startSearch(
  itemCount: i32,
  wanted: Target,
  by: Algorithm,
  leastCount: i32,
  longest: i32,
  limit: f64,
): void {
  target = wanted;
  algorithm = by;
  minCount = leastCount;
  maxLength = longest;
  maxFound = limit;
  output = Output.Count;
  found = 0;
  depth = 0;
  perfectCount = 0;
  used = 0;
  prefix = Span.of<i32>(itemCount + 1);
  perfect = Span.of<i32>(itemCount + 1);
}

export function outputRecords(itemCount: i32): void {
  output = Output.Records;
  buffer = Span.of<u8>(DRAIN_BYTES + 4 * (itemCount + 2));
}

export function outputText(itemCount: i32, itemNames: Span<u8>, itemNameStarts: Span<i32>): void {
  output = Output.Text;
  names = itemNames;
  nameStarts = itemNameStarts;
  const longestLine = nameStarts[itemCount] + 4 * VECTOR_BYTES;
  line = Span.of<u8>(longestLine);
  lineEnds = Span.zeros<i32>(itemCount + 2);
  suffix = Span.of<u8>(2 * VECTOR_BYTES);
  buffer = Span.of<u8>(DRAIN_BYTES + 4 * longestLine);
}

/** Returns the number of itemsets, which is over the limit if the search gave up. */
export function finishSearch(): f64 {
  if (used > 0) flush();
  return found;
}

export function hasGivenUp(): bool {
  return found > maxFound;
}

function flush(): void {
  drain(buffer.address(0), used);
  used = 0;
}

/** Copies whole vectors, and so a little more than `length` bytes. */
function copyOver(to: usize, from: usize, length: i32): void {
  v128.store(to, v128.load(from));
  for (let at: usize = VECTOR_BYTES; at < <usize>length; at += VECTOR_BYTES)
    v128.store(to + at, v128.load(from + at));
}

function writeName(to: usize, item: i32): i32 {
  const length = nameStarts[item + 1] - nameStarts[item];
  copyOver(to, names.address(nameStarts[item]), length);
  return length;
}

export function addItem(item: i32): void {
  if (output == Output.Text)
    lineEnds[depth + 1] = lineEnds[depth] + writeName(line.address(lineEnds[depth]), item);
  prefix[depth++] = item;
}

/** A closed itemset holds all its perfect extensions. */
export function addPerfect(item: i32): void {
  if (target == Target.All) perfect[perfectCount++] = item;
  else addItem(item);
}

export function backtrack(toDepth: i32, toPerfectCount: i32): void {
  depth = toDepth;
  perfectCount = toPerfectCount;
}

function formatSuffix(count: u32): void {
  let digits = 1;
  for (let bound: u64 = 10; bound <= count; bound *= 10) digits++;
  suffix[0] = 0x28;
  for (let at = digits; at > 0; at--, count /= 10) suffix[at] = <u8>(ZERO + (count % 10));
  suffix[digits + 1] = 0x29;
  suffix[digits + 2] = 0x0a;
  suffixLength = digits + 3;
}

/** Writes the first `length` bytes of the line with each choice of up to `room` perfect extensions below `end`. */
function writeLines(length: i32, end: i32, room: i32): void {
  const ending = suffix.vector(0);
  let at = used;
  copyOver(buffer.address(at), line.address(0), length);
  buffer.setVector(at + length, ending);
  at += length + suffixLength;
  // Half of all lines end in the first extension, so those are written without a call.
  if (end > 0 && room > 0) {
    copyOver(buffer.address(at), line.address(0), length);
    at += length;
    at += writeName(buffer.address(at), perfect[0]);
    buffer.setVector(at, ending);
    at += suffixLength;
  }
  used = at;
  if (at >= DRAIN_BYTES) flush();
  for (let next = 1; next < end && room > 0; next++) {
    writeLines(length + writeName(line.address(length), perfect[next]), next, room - 1);
  }
}

function writeRecords(count: i32, length: i32, end: i32): void {
  const record = changetype<Span<i32>>(buffer.address(used));
  record[0] = count;
  record[1] = length;
  for (let at = 0; at < length; at++) record[at + 2] = prefix[at];
  used += 4 * (length + 2);
  if (used >= DRAIN_BYTES) flush();
  for (let next = 0; next < end && length < maxLength; next++) {
    prefix[length] = perfect[next];
    writeRecords(count, length + 1, next);
  }
}

/** The number of ways to choose at most `room` of `items`: the sum of the binomial coefficients. */
function subsetCount(items: i32, room: i32): f64 {
  if (room >= items && items < 62) return <f64>(i64(1) << i64(items));
  let total: f64 = 1;
  for (let size = 1, ways: f64 = 1; size <= min(items, room); size++) {
    ways = (ways * (items - size + 1)) / size;
    total += ways;
  }
  return total;
}

/** Reports the current itemset, with every choice of its perfect extensions. */
export function report(count: i32): void {
  found += subsetCount(perfectCount, maxLength - depth);
  if (output == Output.Count || hasGivenUp()) return;
  if (output == Output.Records) return writeRecords(count, depth, perfectCount);
  formatSuffix(count);
  writeLines(lineEnds[depth], perfectCount, maxLength - depth);
}
