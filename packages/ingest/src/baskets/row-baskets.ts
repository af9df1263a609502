// Gathers the items in the rows of a table into baskets: by a key, or one basket a row.
import { Dictionary, type ItemLists, listAt, packLists, rangesOf } from '@portent/domain';
import type { Source } from '../files/source.ts';
import type { Ledger } from '../ledger.ts';
import { readTable } from '../table/read-table.ts';
import type { ColumnReader, Table } from '../table/table.ts';
import type { BasketOptions } from './basket-options.ts';
import { BASKET, keyColumns } from './basket-roles.ts';
import { isHeaderFor, type RowLayout, setIgnoredAside } from './choose-layout.ts';
import { idColumn } from './id-column.ts';
import { BASKETS_PER_BATCH } from './part-gatherer.ts';
import { rowItems } from './row-items.ts';

/** The items of some rows, each beside the number of its basket. */
interface Entries {
  owners: Int32Array;
  members: Int32Array;
  /** The basket of each row that was kept, since a row may have no items. */
  baskets: Int32Array;
  /** Where a row is a basket and ids are wanted, the id of each row that was kept. */
  rowIds: string[];
}

/** Numbers each row's basket by its key, in `ids`. */
function keyReader(
  table: Table,
  given: string | undefined,
  ids: Dictionary,
  parts: Dictionary,
): ColumnReader<Int32Array> {
  const { header, ledger } = table;
  const columns = keyColumns(header, given);
  // A date in the key is not taken, so that it can still serve --since and --until.
  header.take(BASKET, ...columns.filter((column) => !header.columns[column].holdsWrittenTimes()));
  ledger.roles.set('basket', columns.map((column) => header.names[column]).join('+'));
  const dictionary = columns.length === 1 ? ids : parts;
  const readers = columns.map((column) =>
    table.coded(column, (text) => (text === null ? -1 : dictionary.codeOf(text))),
  );
  return (batch) => {
    const codes = readers.map((read) => read(batch));
    for (const [place, column] of columns.entries()) {
      for (let row = 0; row < batch.rows; row++)
        if (codes[place][row] < 0) batch.reject(row, "the basket's id is missing", column);
    }
    if (columns.length === 1) return codes[0];
    return codes[0].map((_, row) =>
      batch.isDropped[row] ? -1 : ids.codeOf(codes.map((part) => part[row]).join()),
    );
  };
}

/** A counting sort by basket. A number that no kept row has is no basket. */
function* grouped(batches: Entries[], count: number): Generator<ItemLists> {
  const starts = new Int32Array(count + 1);
  const isKept = new Uint8Array(count);
  for (const { owners, baskets } of batches) {
    for (const owner of owners) starts[owner]++;
    for (const basket of baskets) isKept[basket] = 1;
  }
  for (let id = 1; id <= count; id++) starts[id] += starts[id - 1];
  const lists = { starts, items: new Int32Array(starts[count]) };
  for (const { owners, members } of batches)
    owners.forEach((owner, at) => (lists.items[--starts[owner]] = members[at]));
  for (const { start, end } of rangesOf(count, BASKETS_PER_BATCH)) {
    const baskets: number[][] = [];
    for (let id = start; id < end; id++) if (isKept[id]) baskets.push([...new Set(listAt(lists, id))]);
    yield packLists(baskets);
  }
}

/** The text of each key that some kept row has. A key of several columns is a list of codes in `parts`. */
function keyTexts(batches: Entries[], keys: Dictionary, parts: Dictionary): string[] {
  const isKept = new Uint8Array(keys.texts.length);
  for (const { baskets } of batches) for (const basket of baskets) isKept[basket] = 1;
  const kept = keys.texts.filter((_, key) => isKept[key]);
  if (parts.texts.length === 0) return kept;
  return kept.map((key) =>
    key
      .split(',')
      .map((part) => parts.texts[Number(part)])
      .join(' '),
  );
}

/** If the baskets have ids, those are added to `basketIds`. */
export async function* rowBaskets(
  sources: Source[],
  layout: RowLayout,
  options: BasketOptions,
  ledger: Ledger,
  items: Dictionary,
  basketIds?: string[],
): AsyncGenerator<ItemLists> {
  const isKeyed = layout.kind === 'long' || options.basket !== undefined;
  const ids = new Dictionary();
  const keyParts = new Dictionary();
  const batches: Entries[] = [];
  let rows = 0;
  const numberRows: ColumnReader<Int32Array> = (batch) => new Int32Array(batch.rows).map(() => rows++);
  for (const source of sources) {
    const read = await readTable<Entries>(source, options, ledger, {
      isHeader: (cells) => isHeaderFor(cells, options),
      start(table) {
        setIgnoredAside(table.header, options);
        const readKeys = isKeyed ? keyReader(table, options.basket, ids, keyParts) : numberRows;
        const id = basketIds && !isKeyed ? idColumn(table.header, layout) : undefined;
        const readItems = rowItems(table, layout, options, items);
        table.ledger.roles.delete('ignore');
        return (batch) => {
          const keys = readKeys(batch);
          const itemRows: number[] = [];
          const members: number[] = [];
          readItems(batch, (row, item) => {
            itemRows.push(row);
            members.push(item);
          });
          const isKept = (_: number, at: number): boolean => !batch.isDropped[itemRows[at]];
          return {
            owners: new Int32Array(itemRows.filter(isKept)).map((row) => keys[row]),
            members: new Int32Array(members.filter(isKept)),
            baskets: batch.kept().map((row) => keys[row]),
            rowIds: id ? Array.from(batch.kept(), (row) => batch.text(row, id.index)) : [],
          };
        };
      },
    });
    for (const batch of read) batches.push(batch);
  }
  if (basketIds) {
    const found = isKeyed ? keyTexts(batches, ids, keyParts) : batches.flatMap(({ rowIds }) => rowIds);
    for (const id of found) basketIds.push(id);
  }
  yield* grouped(batches, isKeyed ? ids.texts.length : rows);
}
