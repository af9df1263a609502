import { oneOf, optional, type OptionsOf, text, wholeNumber, withDefault } from '@portent/domain';
import { columnsOptions } from '../columns/read-columns.ts';

export const DEFAULT_BINS = 4;

export const basketsOptions = {
  layout: optional(
    oneOf('baskets', 'table', 'long', 'one-hot'),
    'a list of items a row, column=value items, an item a row, or a 0/1 column an item (default: by what the file holds)',
  ),
  basket: optional(text('COLUMN'), "column of the basket's id, or several as A+B"),
  item: optional(text('COLUMN'), 'column of the item, or of a list of items'),
  bins: withDefault(
    wholeNumber(2, 1000),
    String(DEFAULT_BINS),
    'table: bins of equal frequency for each column of numbers',
  ),
  ...columnsOptions,
};

export type BasketOptions = OptionsOf<typeof basketsOptions> & { timezone: string };
