import { MAX_BINS } from '@portent/core-wasm';
import { countBelow, quantileCuts, type TablePart, isIdLike } from '@portent/domain';
import { distinctValues, mdlCuts, midpoint } from './mdl.ts';
import { minSupportOf, type TrainOptions } from './options.ts';

/** A column's cuts, or the codes of its values that are worth keeping. An id has none. */
export type Fitted = ({ cuts: number[] } | { codes: number[] }) & { isId?: boolean };

/** Bounds the items of a column with very many values. */
const MAX_VALUES = 2 ** 14;
/** Values this many times rarer than --min-support are kept, since they may be frequent in one model's sample. */
const SUPPORT_MARGIN = 4;

function frequencyCuts(values: Float64Array, bins: number): number[] {
  const distinct = distinctValues(values);
  return quantileCuts(values, bins).map((cut) => midpoint(cut, distinct[countBelow(distinct, cut) + 1]));
}

function commonCodes(cells: Int32Array, leastCount: number, most: number): number[] {
  const sorted = cells.toSorted();
  const runs: { code: number; count: number }[] = [];
  for (let start = countBelow(sorted, 0), end = start; start < sorted.length; start = end) {
    while (sorted[end] === sorted[start]) end++;
    if (end - start >= leastCount) runs.push({ code: sorted[start], count: end - start });
  }
  return runs
    .sort((a, b) => b.count - a.count)
    .slice(0, most)
    .map(({ code }) => code);
}

export function fitColumn(
  name: string,
  cells: TablePart[number],
  labels: Uint16Array,
  classes: number,
  options: TrainOptions,
): Fitted {
  if (isIdLike(name, cells))
    return cells instanceof Int32Array ? { codes: [], isId: true } : { cuts: [], isId: true };
  const isWeighted = options.method === 'weighted';
  if (cells instanceof Int32Array) {
    return {
      codes: isWeighted
        ? commonCodes(cells, 2, MAX_BINS - 1)
        : commonCodes(cells, (minSupportOf(options) * cells.length) / SUPPORT_MARGIN, MAX_VALUES),
    };
  }
  const binning = options.binning ?? (isWeighted || options.bins ? 'frequency' : 'mdl');
  return {
    cuts:
      binning === 'mdl'
        ? mdlCuts(cells, labels, classes, MAX_BINS - 1)
        : frequencyCuts(cells, options.bins ?? (isWeighted ? 64 : 4)),
  };
}
