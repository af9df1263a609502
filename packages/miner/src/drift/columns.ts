// Compares each column of a batch with the same column of the training rows.
import { median } from '@portent/domain';
import { spreadOf } from '../cluster/scaling.ts';
import { plainNumber } from '../cluster/wording.ts';
import type { MovedColumn } from './result.ts';

/** What a model keeps of a column, in the column's own units. */
export interface ColumnBaseline {
  rows: number;
  mean: number;
  median: number;
  deviation: number;
  /** Values at even steps through the column, each with the shares of the rows below it and up to it. */
  steps: { value: number; below: number; upTo: number }[];
}

export interface ColumnChange {
  moved: MovedColumn;
  /** By how much the Kolmogorov-Smirnov distance passes what chance allows. It is negative if it does not. */
  excess: number;
}

const STEPS = 20;
/** The chance that any column of an unchanged batch is beyond chance, before the tolerance is added. */
const FALSE_ALARMS = 0.001;
/** A mean or a deviation that moves by less than this share of the deviation does not describe the change. */
const NOTABLE = 0.1;

function stepAt(values: Float64Array, value: number): ColumnBaseline['steps'][number] {
  let below = 0;
  let upTo = 0;
  for (const each of values) {
    below += Number(each < value);
    upTo += Number(each <= value);
  }
  return { value, below: below / values.length, upTo: upTo / values.length };
}

export function baselineOf(values: Float64Array): ColumnBaseline {
  const sorted = values.toSorted();
  const cuts = Array.from(
    { length: STEPS + 1 },
    (_, step) => sorted[Math.round((step * (sorted.length - 1)) / STEPS)],
  );
  return {
    rows: values.length,
    ...spreadOf(values),
    median: median(sorted),
    steps: [...new Set(cuts)].map((value) => stepAt(sorted, value)),
  };
}

/** The measure that says most about the change. The mean of a skewed column would follow its few largest values. */
function describe(
  column: string,
  before: ColumnBaseline,
  values: Float64Array,
  isSkewed: boolean,
): MovedColumn {
  const now = { ...spreadOf(values), median: median(values) };
  const shift = Math.abs(now.mean - before.mean);
  const stretch = Math.abs(now.deviation - before.deviation);
  const byMedian = isSkewed && now.median !== before.median;
  if (!byMedian && stretch > Math.max(2 * shift, NOTABLE * before.deviation)) {
    const change = now.deviation > before.deviation ? 'widened' : 'narrowed';
    return { column, change, measure: 'standard deviation', from: before.deviation, to: now.deviation };
  }
  const measure = byMedian ? 'median' : 'mean';
  const direction = now[measure] > before[measure] ? 'rose' : 'fell';
  const change = byMedian || shift > (NOTABLE / 2) * before.deviation ? direction : 'changed shape';
  return { column, change, measure, from: before[measure], to: now[measure] };
}

/** `columns` is how many are tested together. The limit of chance is that of the two-sample test, by Bonferroni. */
export function compareColumn(
  name: string,
  baseline: ColumnBaseline,
  values: Float64Array,
  isSkewed: boolean,
  columns: number,
): ColumnChange {
  const gaps = baseline.steps.map(({ value, below, upTo }) => {
    const now = stepAt(values, value);
    return Math.max(Math.abs(now.below - below), Math.abs(now.upTo - upTo));
  });
  const chance = Math.sqrt(
    (Math.log((2 * columns) / FALSE_ALARMS) / 2) * (1 / baseline.rows + 1 / values.length),
  );
  return { moved: describe(name, baseline, values, isSkewed), excess: Math.max(...gaps) - chance };
}

export function wordMove({ column, change, measure, from, to }: MovedColumn): string {
  const difference = Math.abs(to - from);
  const by = change === 'rose' || change === 'fell' ? ` by ${plainNumber(difference)}` : '';
  return `${column} ${change}${by}: its ${measure} went from ${plainNumber(from, difference)} to ${plainNumber(to, difference)}`;
}
