// Puts the columns on one scale, on which distances between rows mean something.
import { pointCount, type Points } from '@portent/core-wasm';
import { type ClusterOptions, densityFlagOf } from './options.ts';
import { columnOf, momentsOf } from './points.ts';

export interface Scale {
  name: string;
  /** The mean and the deviation are those of the logarithms, if the column is logged. */
  mean: number;
  deviation: number;
  isLogged?: boolean;
  /** Values are divided by this before they are logged. The default is 1. */
  logUnit?: number;
}

/** A column of amounts is logged if it is more skewed than this, and the logarithm takes away half of that. */
const MAX_SKEWNESS = 1;
/** In fewer rows, skewness and wild values cannot be told from groups. */
const LEAST_ROWS = 30;
/** A value is wild if it is beyond the middle 96% of its column by more than twice their range. */
const TAIL = 0.02;
const WILD_RANGES = 2;
const SMALL_SHARE = 0.05;

/** Maps x to sign(x) ln(1 + |x|), which shortens long tails on both sides of zero. */
function signedLog(value: number): number {
  return Math.sign(value) * Math.log1p(Math.abs(value));
}

export function spreadOf(values: Float64Array): { mean: number; deviation: number } {
  const { means, variances } = momentsOf({ values, dimensions: 1 });
  return { mean: means[0], deviation: Math.sqrt(variances[0]) };
}

function skewness(values: Float64Array): number {
  const { mean, deviation } = spreadOf(values);
  return values.reduce((total, value) => total + ((value - mean) / deviation) ** 3, 0) / values.length;
}

/** Drops the wild values of a sorted column. One of them would squeeze all the others together. */
function tamed(sorted: Float64Array): Float64Array {
  const tail = Math.ceil(TAIL * sorted.length);
  const low = sorted[tail];
  const high = sorted[sorted.length - 1 - tail];
  const margin = WILD_RANGES * (high - low) || Infinity;
  return sorted.filter((value) => value >= low - margin && value <= high + margin);
}

/** A small positive value of the column. Logarithms in this unit do not stretch the few tiny amounts into a tail. */
function smallAmount(sorted: Float64Array): number {
  const positive = sorted.filter((value) => value > 0);
  return positive[Math.floor(SMALL_SHARE * positive.length)] ?? 1;
}

function isSkewedAmount(sorted: Float64Array, logUnit: number): boolean {
  const before = skewness(tamed(sorted));
  const isAmount = sorted[Math.floor(TAIL * sorted.length)] >= 0;
  if (!isAmount || !(before > MAX_SKEWNESS)) return false;
  const after = skewness(tamed(sorted.map((value) => signedLog(value / logUnit))));
  return after < before / 2 && after > -before;
}

/** Flags that ask for DBSCAN get plain z-scores, since those are the unit of --epsilon. */
export function fitScales(raw: Points, names: string[], options: ClusterOptions): Scale[] {
  const isPlain = densityFlagOf(options) !== undefined || pointCount(raw) < LEAST_ROWS;
  return names.map((name, axis) => {
    const values = isPlain ? columnOf(raw, axis) : columnOf(raw, axis).sort();
    const logUnit = isPlain || options.logScale ? 1 : smallAmount(values);
    const isLogged = options.logScale || (!isPlain && isSkewedAmount(values, logUnit));
    const mapped = isLogged ? values.map((value) => signedLog(value / logUnit)) : values;
    const { mean, deviation } = spreadOf(isPlain ? mapped : tamed(mapped));
    return { name, mean, deviation: deviation || 1, isLogged, ...(isLogged && { logUnit }) };
  });
}

/** Standardises rows: the optional logarithm, then (x - mean) / deviation. */
export function scaled(raw: Points, scales: Scale[]): Points {
  const values = raw.values.map((value, at) => {
    const { mean, deviation, isLogged, logUnit = 1 } = scales[at % raw.dimensions];
    return ((isLogged ? signedLog(value / logUnit) : value) - mean) / deviation;
  });
  return { ...raw, values };
}
