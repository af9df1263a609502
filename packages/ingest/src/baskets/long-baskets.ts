import { concatenate, Dictionary, type ItemLists, listAt, packLists, rangesOf } from '@portent/domain';
import type { Source } from '../files/source.ts';
import type { Ledger } from '../ledger.ts';
import type { TableOptions } from '../table/read-options.ts';
import { readTable } from '../table/read-table.ts';
import { fitsRole, type Role } from '../table/role.ts';

type Options = TableOptions & { basket?: string; item?: string };

const BASKET: Role = {
  meaning: "the basket's id",
  option: 'basket',
  names: [
    [
      'basket',
      'basket_id',
      'transaction',
      'transaction_id',
      'tid',
      'order',
      'order_id',
      'invoice',
      'invoice_no',
    ],
    ['id'],
  ],
};
const ITEM: Role = {
  meaning: 'the item',
  option: 'item',
  names: [
    ['item', 'item_name', 'product', 'product_name'],
    ['item_id', 'product_id'],
  ],
};
const BASKETS_PER_BATCH = 2 ** 16;

export function isLongHeader(cells: string[], { basket, item }: Options): boolean {
  return (
    cells.some((cell) => fitsRole(cell, BASKET, basket)) && cells.some((cell) => fitsRole(cell, ITEM, item))
  );
}

/** Reads rows of a basket's id and one item, in any order. */
export async function* longBaskets(
  sources: Source[],
  options: Options,
  ledger: Ledger,
  items: Dictionary,
): AsyncGenerator<ItemLists> {
  const ids = new Dictionary();
  const batches: Int32Array[][] = [];
  for (const source of sources) {
    const read = await readTable(source, options, ledger, {
      isHeader: (cells) => isLongHeader(cells, options),
      start(table) {
        const columns = [
          table.header.require(BASKET, options.basket),
          table.header.require(ITEM, options.item),
        ];
        const readers = [ids, items].map((dictionary, side) =>
          table.coded(columns[side], (text) => (text === null ? -1 : dictionary.codeOf(text))),
        );
        return (batch) => {
          const sides = readers.map((reader, side) => {
            const codes = reader(batch);
            codes.forEach(
              (code, row) =>
                code < 0 && batch.reject(row, `${[BASKET, ITEM][side].meaning} is missing`, columns[side]),
            );
            return codes;
          });
          return sides.map((codes) => batch.kept().map((row) => codes[row]));
        };
      },
    });
    for (const batch of read) batches.push(batch);
  }
  const [owners, members] = [0, 1].map((side) =>
    concatenate(
      Int32Array,
      batches.map((batch) => batch[side]),
    ),
  );
  const grouped = { starts: new Int32Array(ids.texts.length + 1), items: new Int32Array(members.length) };
  for (const owner of owners) grouped.starts[owner]++;
  for (let id = 1; id < grouped.starts.length; id++) grouped.starts[id] += grouped.starts[id - 1];
  owners.forEach((owner, row) => (grouped.items[--grouped.starts[owner]] = members[row]));
  for (const { start, end } of rangesOf(ids.texts.length, BASKETS_PER_BATCH)) {
    yield packLists(
      Array.from({ length: end - start }, (_, index) => [...new Set(listAt(grouped, start + index))]).filter(
        ({ length }) => length > 0,
      ),
    );
  }
}
