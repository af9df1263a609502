// A table whose every cell is a bin number of one byte, and rules over such a table.
import { create } from './arena';
import { Records, Span } from './span';

export const MISSING_BIN = 255;
/** The floats in one vector. Per-class numbers are padded to a multiple of it, their `width`. */
export const LANES = 4;

@unmanaged
export class BinnedTable {
  rows: i32;
  features: i32;
  /** Column after column. */
  bins: Span<u8>;

  @inline
  column(feature: i32): Span<u8> {
    return this.bins.from(feature * this.rows);
  }
}

/** Holds for the bins from `low` to `high`, apart from `except`. */
@unmanaged
export class Condition {
  feature: i32;
  low: i32;
  high: i32;
  except: i32;

  @inline
  holds(bin: i32): bool {
    return <bool>(i32(<u32>(bin - this.low) <= <u32>(this.high - this.low)) & i32(bin != this.except));
  }
}

export function binnedTable(bins: Span<u8>, rows: i32, features: i32): BinnedTable {
  const table = create<BinnedTable>();
  table.bins = bins;
  table.rows = rows;
  table.features = features;
  return table;
}

/** A value's bin is the number of cuts below it. `cuts` ascend, padded with infinities to a power of two. */
export function binValues(
  values: Span<f64>,
  count: i32,
  cuts: Span<f64>,
  paddedCuts: i32,
  bins: Span<u8>,
): void {
  for (let row = 0; row < count; row++) {
    const value = values[row];
    let bin = 0;
    for (let step = paddedCuts >> 1; step > 0; step >>= 1) bin += step & -i32(cuts[bin + step - 1] < value);
    bins[row] = <u8>(isNaN(value) ? MISSING_BIN : bin);
  }
}

const CHUNK_ROWS = 1024;
const chunkMask = changetype<Span<u8>>(memory.data(CHUNK_ROWS, 16));

/** Writes `first` plus the position of each set bit. It goes four at a time, and may write three too many. */
function listBits(bits: u64, first: i32, list: Span<i32>): i32 {
  const count = <i32>popcnt(bits);
  if (count == 64) {
    for (let at = 0; at < 64; at += 4)
      list.setVector(at, i32x4.add(i32x4.splat(first + at), i32x4(0, 1, 2, 3)));
    return count;
  }
  for (let at = 0; at < count; at += 4) {
    list[at] = first + <i32>ctz(bits);
    bits &= bits - 1;
    list[at + 1] = first + <i32>ctz(bits);
    bits &= bits - 1;
    list[at + 2] = first + <i32>ctz(bits);
    bits &= bits - 1;
    list[at + 3] = first + <i32>ctz(bits);
    bits &= bits - 1;
  }
  return count;
}

/** Lists the rows from `first` to `end` that meet all conditions, and returns their number. `cover` needs 4 spare. */
export function coverRows(
  table: BinnedTable,
  conditions: Records<Condition>,
  length: i32,
  first: i32,
  end: i32,
  cover: Span<i32>,
): i32 {
  let count = 0;
  for (let chunk = first; chunk < end; chunk += CHUNK_ROWS) {
    const rows = min(CHUNK_ROWS, end - chunk);
    memory.fill(chunkMask.address(0), 0xff, rows);
    memory.fill(chunkMask.address(rows), 0, CHUNK_ROWS - rows);
    for (let index = 0; index < length; index++) {
      const condition = conditions[index];
      const bins = table.column(condition.feature).from(chunk);
      const low = i8x16.splat(<i8>condition.low);
      const span = i8x16.splat(<i8>(condition.high - condition.low));
      const except = i8x16.splat(<i8>condition.except);
      for (let at = 0; at < rows; at += 16) {
        const bin = bins.vector(at);
        const holds = v128.andnot(i8x16.le_u(i8x16.sub(bin, low), span), i8x16.eq(bin, except));
        chunkMask.setVector(at, v128.and(chunkMask.vector(at), holds));
      }
    }
    for (let at = 0; at < rows; at += 64) {
      let hits: u64 = 0;
      for (let part = 0; part < 64; part += 16)
        hits |= (<u64>i8x16.bitmask(chunkMask.vector(at + part))) << part;
      count += listBits(hits, chunk + at, cover.from(count));
    }
  }
  return count;
}

/** Rows are scored in blocks that stay in the cache while all rules pass over them. */
const SCORE_BLOCK_ROWS = 4096;

/** Each row's class probabilities: the softmax of the summed weights of the rules that it meets. */
export function scoreRows(
  table: BinnedTable,
  conditions: Records<Condition>,
  starts: Span<i32>,
  weights: Span<f32>,
  rules: i32,
  classes: i32,
  width: i32,
): Span<f32> {
  const probabilities = Span.of<f32>(<i64>table.rows * classes);
  const cover = Span.of<i32>(SCORE_BLOCK_ROWS + 4);
  const scores = Span.of<f32>(SCORE_BLOCK_ROWS * width);
  for (let first = 0; first < table.rows; first += SCORE_BLOCK_ROWS) {
    const end = min(table.rows, first + SCORE_BLOCK_ROWS);
    scores.clear((end - first) * width);
    for (let rule = 0; rule < rules; rule++) {
      const count = coverRows(
        table,
        conditions.from(starts[rule]),
        starts[rule + 1] - starts[rule],
        first,
        end,
        cover,
      );
      for (let lane = 0; lane < width; lane += LANES) {
        const weight = weights.vector(rule * width + lane);
        for (let at = 0; at < count; at++) {
          const slot = (cover[at] - first) * width + lane;
          scores.setVector(slot, f32x4.add(scores.vector(slot), weight));
        }
      }
    }
    for (let row = first; row < end; row++) {
      softmax(scores.from((row - first) * width), classes, probabilities.from(row * classes));
    }
  }
  return probabilities;
}

function softmax(scores: Span<f32>, classes: i32, probabilities: Span<f32>): void {
  let largest = scores[0];
  for (let label = 1; label < classes; label++) if (scores[label] > largest) largest = scores[label];
  let total: f32 = 0;
  for (let label = 0; label < classes; label++) {
    probabilities[label] = Mathf.exp(scores[label] - largest);
    total += probabilities[label];
  }
  for (let label = 0; label < classes; label++) probabilities[label] /= total;
}

/**
 * For each row, the `limit` rules that it meets which do most to lift its likeliest class over the next, padded
 * with -1. A rule that works against that class is given only if no other matched.
 */
export function strongestMatches(
  table: BinnedTable,
  conditions: Records<Condition>,
  starts: Span<i32>,
  weights: Span<f32>,
  rules: i32,
  classes: i32,
  width: i32,
  probabilities: Span<f32>,
  limit: i32,
): Span<i32> {
  const rows = table.rows;
  const matches = Span.of<i32>(<i64>rows * limit);
  const pushes = Span.of<f32>(<i64>rows * limit);
  const leaders = Span.of<i32>(2 * <i64>rows);
  const cover = Span.of<i32>(rows + 4);
  for (let row = 0; row < rows; row++) {
    const own = probabilities.from(row * classes);
    let best = 0;
    for (let label = 1; label < classes; label++) if (own[label] > own[best]) best = label;
    let rival = best == 0 ? classes - 1 : 0;
    for (let label = 0; label < classes; label++) if (label != best && own[label] > own[rival]) rival = label;
    leaders[2 * row] = best;
    leaders[2 * row + 1] = rival;
    for (let slot = row * limit; slot < (row + 1) * limit; slot++) {
      matches[slot] = -1;
      pushes[slot] = -Infinity;
    }
  }
  for (let rule = 0; rule < rules; rule++) {
    const own = weights.from(rule * width);
    const count = coverRows(
      table,
      conditions.from(starts[rule]),
      starts[rule + 1] - starts[rule],
      0,
      rows,
      cover,
    );
    for (let at = 0; at < count; at++) {
      const row = cover[at];
      const push = own[leaders[2 * row]] - own[leaders[2 * row + 1]];
      let slot = (row + 1) * limit - 1;
      if (push <= pushes[slot]) continue;
      for (; slot > row * limit && pushes[slot - 1] < push; slot--) {
        pushes[slot] = pushes[slot - 1];
        matches[slot] = matches[slot - 1];
      }
      pushes[slot] = push;
      matches[slot] = rule;
    }
  }
  for (let slot = 0; slot < rows * limit; slot++)
    if (pushes[slot] <= 0 && slot % limit > 0) matches[slot] = -1;
  return matches;
}
