// The columns of a table that has an item a row, such as the lines of invoices.
import type { ColumnSample } from '../table/column-sample.ts';
import type { Header } from '../table/header.ts';
import { fitsRole, hasWord, type Role } from '../table/role.ts';
import type { BasketOptions } from './basket-options.ts';
import {
  ATTRIBUTE_WORDS,
  CUSTOMER_WORDS,
  DESCRIPTION_WORDS,
  GROUP_WORDS,
  ID_WORDS,
  ITEM_WORDS,
  NAME_WORDS,
  SALE_WORDS,
  SALE_TIME_WORDS,
} from './basket-words.ts';

function isLabel(column: ColumnSample): boolean {
  return !column.holdsNumbers((value) => !Number.isInteger(value)) && !column.holdsWrittenTimes();
}

/** The only one of `columns` whose name has one of the words. */
function onlyWith(words: string[], columns: ColumnSample[]): ColumnSample | undefined {
  const found = columns.filter((column) => hasWord(column, words));
  return found.length === 1 ? found[0] : undefined;
}

export const BASKET: Role = {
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
  ],
  words: [SALE_WORDS],
  unless: [...SALE_TIME_WORDS, ...ATTRIBUTE_WORDS, ...ITEM_WORDS],
  fits: (column) => fitsRole(column.name, BASKET) || isLabel(column),
  choose: (columns) => onlyWith(ID_WORDS, columns),
};
const CUSTOMER: Role = { ...BASKET, names: [], words: [CUSTOMER_WORDS] };
const PLAIN_ID: Role = { ...BASKET, names: [['id']], words: [], fits: undefined };
const VISIT_DATE: Role = {
  meaning: 'the day of the visit',
  names: [['date']],
  words: [SALE_TIME_WORDS],
  fits: (column) => column.couldHoldTimes(),
};

export const ITEM: Role = {
  meaning: 'the item',
  option: 'item',
  names: [
    ['item', 'item_name', 'product', 'product_name'],
    ['item_id', 'product_id'],
  ],
  words: [
    ITEM_WORDS.flatMap((item) => NAME_WORDS.map((name) => `${item}+${name}`)),
    DESCRIPTION_WORDS,
    ITEM_WORDS,
    ['sku', 'stockcode', 'stock+code', 'ean', 'upc', 'gtin', 'barcode'],
  ],
  unless: [...SALE_TIME_WORDS, ...ATTRIBUTE_WORDS, ...GROUP_WORDS],
  fits: (column) => fitsRole(column.name, ITEM) || isLabel(column),
  choose(columns) {
    const texts = columns.filter((column) => !column.holdsNumbers() && !hasWord(column, ID_WORDS));
    return texts.length === 1 ? texts[0] : undefined;
  },
};

export const QUANTITY: Role = {
  meaning: 'the quantity',
  names: [
    [
      'quantity',
      'qty',
      'menge',
      'anzahl',
      'quantité',
      'quantite',
      'cantidad',
      'quantità',
      'quantidade',
      'aantal',
      'antal',
      'ilość',
    ],
  ],
  fits: (column) => column.holdsNumbers(),
};

/** Whether these are the usual whole names of a basket's id and an item, or those that the options give. */
export function isLongHeader(cells: string[], { basket, item }: BasketOptions): boolean {
  const isKey = (cell: string): boolean =>
    basket === undefined
      ? fitsRole(cell, BASKET) || fitsRole(cell, PLAIN_ID)
      : [basket, ...basket.split('+')].some((name) => fitsRole(cell, BASKET, name));
  return cells.some(isKey) && cells.some((cell) => fitsRole(cell, ITEM, item));
}

function keyRole(header: Header): Role | undefined {
  return [BASKET, PLAIN_ID, CUSTOMER].find((role) =>
    // An id that never repeats numbers the rows, and a customer is then the better key.
    header
      .candidates(role)
      .some((column) => role !== PLAIN_ID || repeats(column) || header.candidates(CUSTOMER).length === 0),
  );
}

export function repeats(column: ColumnSample): boolean {
  return column.distinct < column.cells.length;
}

/** The column that is likeliest to tell baskets apart, without deciding. */
export function likelyKey(header: Header): ColumnSample | undefined {
  const role = keyRole(header);
  const candidates = role ? header.candidates(role) : [];
  return BASKET.choose?.(candidates) ?? candidates.at(0);
}

/** The columns that together tell baskets apart: those given, a sale's id, or a customer and a date. */
export function keyColumns(header: Header, given: string | undefined): number[] {
  if (given?.includes('+') && !header.names.includes(given))
    return given.split('+').map((name) => header.named(name.trim(), 'basket'));
  const role = given === undefined ? keyRole(header) : undefined;
  const key = header.require(role ?? BASKET, given);
  const date = role === CUSTOMER ? header.candidates(VISIT_DATE).at(0) : undefined;
  return date ? [key, date.index] : [key];
}
