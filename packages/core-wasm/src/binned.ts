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

/** Holds for the bins from `low` to `high`, apart from `except`. A missing cell meets no condition. */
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
      conditions.flatMap(({ feature, low, high, except }) => [feature, low, high, except ?? MISSING_BIN]),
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

/** `classes` probabilities for each row: the softmax of the summed weights of the rules that it meets. */
export function scoreRows(table: BinnedTable, rules: BinnedRule[], classes: number): Float32Array {
  const width = widthOf(classes);
  const starts = new Int32Array(rules.length + 1);
  const weights = new Float32Array(rules.length * width);
  rules.forEach((rule, index) => {
    starts[index + 1] = starts[index] + rule.conditions.length;
    weights.set(rule.weights, index * width);
  });
  return withArena((arena) => {
    const conditions = putConditions(
      arena,
      rules.flatMap((rule) => rule.conditions),
    );
    const address = arena.kernels.scoreRows(
      putTable(arena, table),
      conditions,
      arena.put(starts),
      arena.put(weights),
      rules.length,
      classes,
      width,
    );
    return arena.take(Float32Array, address, table.rows * classes);
  });
}
