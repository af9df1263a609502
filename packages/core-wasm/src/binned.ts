import { type Arena, withArena } from './arena.ts';
import type { Address } from './exports.ts';

export const MISSING_BIN = 255;
export const MAX_BINS = 255;

/** A table of bin numbers, column after column. */
export interface BinnedTable {
  rows: number;
  features: number;
  bins: Uint8Array;
}

/** Holds for the bins from `low` to `high`, apart from `except`. A missing cell meets only `isMissing`. */
export interface Condition {
  feature: number;
  low: number;
  high: number;
  except?: number;
}

export interface BinnedRule {
  conditions: Condition[];
  /** What the rule adds to each class's log-odds. */
  weights: number[];
}

export function isMissing(feature: number): Condition {
  return { feature, low: MISSING_BIN, high: MISSING_BIN };
}

export function holds(condition: Condition, bin: number): boolean {
  return bin >= condition.low && bin <= condition.high && bin !== condition.except;
}

/** Per-class numbers are padded to whole SIMD vectors. */
export function widthOf(classes: number): number {
  return Math.ceil(classes / 4) * 4;
}

export function putTable(arena: Arena, table: BinnedTable): Address {
  return arena.kernels.binnedTable(arena.put(table.bins), table.rows, table.features);
}

export function putConditions(arena: Arena, conditions: Condition[]): Address {
  return arena.put(
    Int32Array.from(
      conditions.flatMap(({ feature, low, high, except }) => [
        feature,
        low,
        high,
        except ?? (low === MISSING_BIN ? 0 : MISSING_BIN),
      ]),
    ),
  );
}

/** Writes to `bins` how many of the ascending `cuts` lie below each value, or MISSING_BIN for NaN. */
export function binValues(values: Float64Array, cuts: number[], bins: Uint8Array): void {
  const padded = new Float64Array(2 ** Math.ceil(Math.log2(cuts.length + 1))).fill(Infinity);
  padded.set(cuts);
  withArena((arena) => {
    const address = arena.reserve(Uint8Array, values.length);
    arena.kernels.binValues(arena.put(values), values.length, arena.put(padded), padded.length, address);
    bins.set(arena.view(Uint8Array, address, values.length));
  });
}

export function putRules(
  arena: Arena,
  rules: BinnedRule[],
  classes: number,
): [Address, Address, Address, number, number, number] {
  const width = widthOf(classes);
  const starts = new Int32Array(rules.length + 1);
  const weights = new Float32Array(rules.length * width);
  rules.forEach((rule, index) => {
    starts[index + 1] = starts[index] + rule.conditions.length;
    weights.set(rule.weights, index * width);
  });
  return [
    putConditions(
      arena,
      rules.flatMap((rule) => rule.conditions),
    ),
    arena.put(starts),
    arena.put(weights),
    rules.length,
    classes,
    width,
  ];
}

/** `classes` probabilities for each row: the softmax of the summed weights of the rules that it meets. */
export function scoreRows(table: BinnedTable, rules: BinnedRule[], classes: number): Float32Array {
  return withArena((arena) =>
    arena.take(
      Float32Array,
      arena.kernels.scoreRows(putTable(arena, table), ...putRules(arena, rules, classes)),
      table.rows * classes,
    ),
  );
}

/** `limit` entries for each row: the rules that do most for its likeliest class, padded with -1. */
export function strongestMatches(
  table: BinnedTable,
  rules: BinnedRule[],
  probabilities: Float32Array,
  classes: number,
  limit: number,
): Int32Array {
  return withArena((arena) => {
    const address = arena.kernels.strongestMatches(
      putTable(arena, table),
      ...putRules(arena, rules, classes),
      arena.put(probabilities),
      limit,
    );
    return arena.take(Int32Array, address, table.rows * limit);
  });
}

/** For each rule, how many rows of each class it covers. */
export function coveredLabels(
  data: BinnedTable & { labels: Uint16Array; classes: number },
  rules: BinnedRule[],
): Int32Array[] {
  return withArena((arena) => {
    const table = putTable(arena, data);
    const cover = arena.reserve(Int32Array, data.rows + 4);
    return rules.map(({ conditions }) => {
      const size = arena.kernels.coverRows(
        table,
        putConditions(arena, conditions),
        conditions.length,
        0,
        data.rows,
        cover,
      );
      const rows = arena.view(Int32Array, cover, size);
      const counts = new Int32Array(data.classes);
      for (let at = 0; at < size; at++) counts[data.labels[rows[at]]]++;
      return counts;
    });
  });
}
