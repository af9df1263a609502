// A feature turns a column's cells into bins. Binding it to a table finds that column by name.
import { type BinnedTable, binValues, type Condition, MAX_BINS, MISSING_BIN } from '@portent/core-wasm';
import {
  binNames,
  type ItemLists,
  PortentError,
  quote,
  type TableData,
  type TablePart,
  toShared,
} from '@portent/domain';

export interface SeenNumbers {
  least: number;
  most: number;
  isWhole: boolean;
  /** Each cut in as few digits as leave every row on its side. They are only for words. */
  shortCuts: number[];
}

export interface SeenTexts {
  /** Values that were too rare to list. */
  rare: string[];
  /** Whether those are all of them. */
  isComplete: boolean;
}

/**
 * Any value that is not listed falls into one more bin, after those of `values`. `seen` is what else training saw in
 * the column, and format 1 has none.
 */
export type Feature =
  { name: string; cuts: number[]; seen?: SeenNumbers } | { name: string; values: string[]; seen?: SeenTexts };

export interface Binding {
  column: number;
  bins: number;
  /** How a cell finds its bin: among these cuts, by its code, or as one of these numbers. */
  by: { cuts: number[] } | { codes: Int32Array } | { numbers: Map<number, number> };
  /** The bins below this one give an item. */
  itemBins: number;
}

/** The bin of an empty cell. */
const MISSING = -1;

export function binCount(feature: Feature): number {
  return ('cuts' in feature ? feature.cuts : feature.values).length + 1;
}

/** The names of a feature's items. A column without cuts gives none, nor does a value that is not listed. */
export function itemsOf(feature: Feature): string[] {
  if ('values' in feature) return feature.values.map((value) => `${feature.name}=${value}`);
  return feature.cuts.length > 0 ? binNames(feature.name, feature.cuts) : [];
}

export function findColumn({ columns }: Pick<TableData, 'columns'>, name: string): number {
  const exact = columns.findIndex((column) => column.name === name);
  return exact >= 0 ? exact : columns.findIndex((column) => column.name.toLowerCase() === name.toLowerCase());
}

function lookUp(feature: Feature, texts: string[] | null): Binding['by'] {
  if ('cuts' in feature) {
    const binOf = (value: number): number =>
      Number.isFinite(value) ? feature.cuts.filter((cut) => cut < value).length : MISSING;
    return texts ? { codes: Int32Array.from(texts, (text) => binOf(Number(text))) } : { cuts: feature.cuts };
  }
  if (!texts) return { numbers: new Map(feature.values.map((value, bin) => [Number(value), bin])) };
  const bins = new Map(feature.values.map((value, bin) => [value, bin]));
  return { codes: toShared(Int32Array.from(texts, (text) => bins.get(text) ?? bins.size)) };
}

export function bind(features: Feature[], table: Pick<TableData, 'columns' | 'source'>): Binding[] {
  const lacking = features.filter(({ name }) => findColumn(table, name) < 0).map(({ name }) => quote(name));
  if (lacking.length > 0)
    throw new PortentError(
      'input',
      `${table.source} lacks ${lacking.length > 1 ? 'columns' : 'a column'} that the model needs: ${lacking.slice(0, 20).join(', ')}.`,
    );
  return features.map((feature) => {
    const column = findColumn(table, feature.name);
    return {
      column,
      bins: binCount(feature),
      by: lookUp(feature, table.columns[column].values),
      itemBins: itemsOf(feature).length,
    };
  });
}

/** Each cell's bin, or -1. */
function binsOf({ column, by, bins: count }: Binding, part: TablePart): Int32Array {
  const cells = part[column];
  const bins = new Int32Array(cells.length);
  if ('cuts' in by) {
    const bytes = new Uint8Array(cells.length);
    binValues(cells as Float64Array, by.cuts, bytes);
    for (let row = 0; row < bins.length; row++) bins[row] = bytes[row] === MISSING_BIN ? MISSING : bytes[row];
  } else if ('codes' in by) {
    for (let row = 0; row < bins.length; row++) bins[row] = cells[row] < 0 ? MISSING : by.codes[cells[row]];
  } else {
    for (let row = 0; row < bins.length; row++)
      bins[row] = Number.isNaN(cells[row]) ? MISSING : (by.numbers.get(cells[row]) ?? count - 1);
  }
  return bins;
}

/** No feature may have more than MAX_BINS bins. */
export function binnedTable(bindings: Binding[], part: TablePart, rows: number): BinnedTable {
  const bins = new Uint8Array(rows * bindings.length);
  // As a byte, -1 is MISSING_BIN.
  bindings.forEach((binding, feature) => bins.set(binsOf(binding, part), feature * rows));
  return { rows, features: bindings.length, bins };
}

/** Items are numbered feature after feature. `renumbered` may give each another number, or -1 to drop it. */
export function transactionsOf(
  bindings: Binding[],
  part: TablePart,
  rows: number,
  renumbered?: Int32Array,
): ItemLists {
  const width = bindings.length;
  const items = new Int32Array(rows * width);
  let first = 0;
  bindings.forEach((binding, feature) => {
    const bins = binsOf(binding, part);
    const { itemBins } = binding;
    for (let row = 0; row < rows; row++) {
      const bin = bins[row];
      items[row * width + feature] =
        bin < 0 || bin >= itemBins ? MISSING : renumbered ? renumbered[first + bin] : first + bin;
    }
    first += itemBins;
  });
  const starts = new Int32Array(rows + 1);
  let size = 0;
  for (let row = 0; row < rows; row++) {
    const end = (row + 1) * width;
    for (let at = row * width; at < end; at++) if (items[at] >= 0) items[size++] = items[at];
    starts[row + 1] = size;
  }
  return { starts, items: items.subarray(0, size) };
}

/** A weighted rule's condition, as one item or two. */
export function wordCondition(feature: Feature, { low, high, except }: Condition): string[] {
  const { name } = feature;
  if (low === MISSING_BIN) return [`${name} is missing`];
  if (low === 0 && high === binCount(feature) - 1 && except === undefined) return [`${name} is not missing`];
  if ('cuts' in feature) {
    const bounds = [
      low > 0 && `${name}>${feature.cuts[low - 1]}`,
      high < feature.cuts.length && `${name}<=${feature.cuts[high]}`,
    ];
    return bounds.filter((bound) => bound !== false);
  }
  const valueOf = (bin: number): string => feature.values[bin] ?? '(a rare value)';
  if (except !== undefined) return [`${name}!=${valueOf(except)}`];
  return [
    feature.values.length === 1 && low === 1
      ? `${name}!=${valueOf(0)}`
      : `${name}=${valueOf(low === high ? low : MAX_BINS)}`,
  ];
}
