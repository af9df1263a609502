// Works out how a file holds its baskets, from the options, its name and its first rows.
import { headOf } from '../files/decode.ts';
import type { Decoding } from '../files/decoding.ts';
import type { Source } from '../files/source.ts';
import type { OpenTable } from '../table/cells.ts';
import { ColumnSample } from '../table/column-sample.ts';
import type { HeaderHints } from '../table/find-head.ts';
import { Header } from '../table/header.ts';
import { openTable } from '../table/open-table.ts';
import { withPartitions } from '../table/partition-columns.ts';
import { fitsRole, hasWord, type Role } from '../table/role.ts';
import { type BasketOptions, DEFAULT_BINS } from './basket-options.ts';
import { BASKET, isLongHeader, ITEM, likelyKey, repeats } from './basket-roles.ts';
import { ITEM_WORDS } from './basket-words.ts';
import { holdsJsonLists } from './json-baskets.ts';
import { holdsBracketedLists, listSeparator } from './list-cells.ts';
import { areListsOfItems, numberedColumns } from './list-rows.ts';
import { looksOneHot } from './one-hot.ts';
import { isSpmf } from './spmf.ts';

export type RowLayout =
  { kind: 'long' | 'numbered' | 'one-hot' } | { kind: 'cell'; column: string; separator: string };

/** `columns` names the columns of a table that turned out to have no header. */
export type BasketLayout = (RowLayout | { kind: 'lines' } | { kind: 'table' }) & { columns?: string[] };

const SNIFF_BYTES = 2 ** 14;
export const LINES_NAME = /\.(dat|baskets?)(\.gz)?$/i;
const TABLE_NAME = /\.([ct]sv|xlsx|parquet|jsonl?|ndjson)(\.gz)?$/i;
const IGNORED: Role = { meaning: 'nothing', option: 'ignore', names: [] };
const LIST: Role = {
  ...ITEM,
  names: [['items', 'products', 'item_list', 'itemset', 'basket', 'transaction', 'tags']],
};

/** Keeps the columns of --ignore from being given a role. */
export function setIgnoredAside(header: Header, { ignore = [] }: BasketOptions): void {
  for (const name of ignore) header.take(IGNORED, header.named(name, 'ignore'));
}

/** Recognizes a header among titles, and under the right delimiter where its lists have another. */
export function isHeaderFor(cells: string[], options: BasketOptions): boolean {
  const isListHeader = cells.length > 1 && cells.some((cell) => fitsRole(cell, LIST, options.item));
  return isListHeader || isLongHeader(cells, options);
}

async function headOfTable(source: Source, decoding: Decoding, hints: HeaderHints): Promise<OpenTable> {
  const table = await openTable(source, decoding, hints);
  await table.close();
  return table;
}

/** Lists in one column: one that is named so, or the only one beside an id. Rows that share a key hold single items. */
function cellLayout(header: Header, { item }: BasketOptions): RowLayout | undefined {
  const last = header.columns.at(-1);
  const isAlone = last.index === 0 || (last.index === 1 && !repeats(header.columns[0]));
  const isNamed = (column: ColumnSample): boolean =>
    fitsRole(column.name, LIST) || hasWord(column, ITEM_WORDS);
  const candidates =
    item === undefined
      ? header.columns.filter((column) => isNamed(column) || (isAlone && column === last))
      : [header.columns[header.named(item, 'item')]];
  const key = likelyKey(header);
  for (const column of candidates.filter(({ index }) => !header.isTaken(index))) {
    const isShared = key && key !== column && repeats(key) && !fitsRole(column.name, LIST);
    const separator = isShared && !holdsBracketedLists(column) ? undefined : listSeparator(column);
    const isDecimal =
      separator === ',' && column.holds((cell) => /^-?\d+(,\d+)?$/.test(cell)) && !isNamed(column);
    if (separator && !isDecimal) return { kind: 'cell', column: column.name, separator };
  }
  return undefined;
}

/** A key and an item that only their words suggest count if the key repeats, or if the table has little else. */
function looksLong(header: Header): boolean {
  const key = likelyKey(header);
  if (!key || !header.candidates(ITEM).some((column) => column !== key)) return false;
  const isSale = header.candidates(BASKET).length > 0;
  const isItemNamed = header.candidates(ITEM).some((column) => hasWord(column, ITEM_WORDS));
  return (
    (repeats(key) && (isSale || isItemNamed)) ||
    (isItemNamed && header.names.length <= 3 && key.name !== 'id')
  );
}

function layoutOfTable(header: Header, options: BasketOptions): BasketLayout {
  const { layout, basket, item } = options;
  setIgnoredAside(header, options);
  const cell = cellLayout(header, options);
  if (cell) return cell;
  if (item !== undefined) return { kind: 'long' };
  const isPlainlyLong = !layout && isLongHeader(header.names, options);
  if (!layout && !isPlainlyLong && looksOneHot(header)) return { kind: 'one-hot' };
  if (!isPlainlyLong && numberedColumns(header).length > 0) return { kind: 'numbered' };
  if (layout === 'baskets') return { kind: 'lines' };
  return isPlainlyLong || basket !== undefined || looksLong(header) ? { kind: 'long' } : { kind: 'table' };
}

/** Whether the first row is one more of those below it: its cells, or the items of its list, recur in their columns. */
function lacksHeader({ names, sample }: OpenTable): boolean {
  const below = sample.filter((row) => row.join() !== names.join());
  const last = new ColumnSample(
    0,
    '',
    [names, ...below].map((row) => row[names.length - 1] ?? ''),
  );
  const separator = names.length <= 2 ? listSeparator(last) : undefined;
  if (!separator) return names.every((name, column) => below.some((row) => row[column] === name));
  const first = names.at(-1);
  const isList = separator === ' ' ? /^[\d ]+$/.test(first) : first.includes(separator);
  return isList || last.cells.slice(1).some((cell) => cell.split(separator).includes(first));
}

export async function chooseLayout(
  source: Source,
  options: BasketOptions,
  given: Decoding,
): Promise<BasketLayout> {
  const { layout, columns } = options;
  if (layout === 'table') return { kind: 'table' };
  if (layout === 'long' || layout === 'one-hot') return { kind: layout };
  // The reader that is chosen says what it makes of the file.
  const decoding = { ...given, note: () => {} };
  const namesColumns = (options.basket ?? options.item) !== undefined;
  if (!namesColumns) {
    if (LINES_NAME.test(source.name)) return { kind: 'lines' };
    if (/\.arff(\.gz)?$/i.test(source.name) && !layout) return { kind: 'table' };
    if (await holdsJsonLists(source, decoding)) return { kind: 'lines' };
    if (isSpmf(await headOf(source, decoding, SNIFF_BYTES))) return { kind: 'lines' };
  }
  const isHeader = (cells: string[]): boolean => isHeaderFor(cells, options);
  const table = await headOfTable(source, decoding, { isHeader, columns });
  const layoutWith = (head: OpenTable): BasketLayout =>
    layoutOfTable(new Header(source.name, withPartitions(head, source)), options);
  if (namesColumns) return layoutWith(table);
  const wantsTable = !layout && (options.categorical !== undefined || options.bins !== DEFAULT_BINS);
  if (wantsTable) return { kind: isLongHeader(table.names, options) ? 'long' : 'table' };
  if (columns || table.isJson || isHeader(table.names)) return layoutWith(table);

  const top = await headOfTable(source, decoding, { isHeader: () => true });
  const rows = [top.names, ...top.sample];
  const isOneColumn = rows.every(({ length }) => length <= 1);
  const hasQuotedLists = isOneColumn && rows.some(([cell = '']) => /[,;]/.test(cell));
  if (isOneColumn && !hasQuotedLists) {
    const isSpaced = rows.every(([cell = '']) => /^[\d ]*$/.test(cell));
    if (isSpaced || !TABLE_NAME.test(source.name)) return { kind: 'lines' };
  }
  const named = layoutWith(table);
  const isRegular = table.sample.every(({ length }) => length >= table.names.length);
  if (named.kind === 'numbered' && isRegular && table.headerLine > 0) return named;
  if (!isOneColumn && areListsOfItems(rows)) return { kind: 'lines' };
  if (table.headerLine === 0 || !lacksHeader(table)) return named;
  const names = table.names.map((_, column) => `column ${column + 1}`);
  const unnamed = layoutWith({ ...table, names, sample: [table.names, ...table.sample] });
  return unnamed.kind === 'lines' ? unnamed : { ...unnamed, columns: names };
}
