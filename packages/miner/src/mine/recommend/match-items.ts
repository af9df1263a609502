// Finds the mined item that each item of the carts stands for.
import { type Carts, type CartsData, counted, quote } from '@portent/domain';

export interface MatchedCarts {
  carts: Carts;
  /** For each item of the carts, the mined one, if there is one. */
  matches: (string | undefined)[];
}

interface Bin {
  item: string;
  above: number;
  upTo: number;
}

const MAX_NAMED = 5;
/** The item of a bin, as `binNames` writes it. */
const BIN = /^(.*)=(?:any|\(([^,]+),([^,]+)[\])])$/s;

/** The position of an item's column, or -1. A name may itself hold an equals sign, so the longest one counts. */
export function columnOf(item: string, columns: string[]): number {
  for (let end = item.lastIndexOf('='); end > 0; end = item.lastIndexOf('=', end - 1)) {
    const column = columns.indexOf(item.slice(0, end));
    if (column >= 0) return column;
  }
  return -1;
}

function binsByColumn(mined: string[], columns: string[]): Bin[][] {
  const bins = columns.map((): Bin[] => []);
  const bound = (text: string): number => Number(text.replace('inf', 'Infinity'));
  for (const item of mined) {
    const [, name, above = '-inf', upTo = 'inf'] = BIN.exec(item) ?? [];
    bins[columns.indexOf(name)]?.push({ item, above: bound(above), upTo: bound(upTo) });
  }
  return bins;
}

function matchItems({ items, columns }: Carts, mined: string[]): (string | undefined)[] {
  const known = new Set(mined);
  if (!columns) return items.map((item) => (known.has(item) ? item : undefined));
  const bins = binsByColumn(mined, columns);
  return items.map((item) => {
    if (known.has(item)) return item;
    const column = columnOf(item, columns);
    const value = Number(item.slice(columns[column].length + 1));
    return bins[column].find(({ above, upTo }) => value > above && value <= upTo)?.item;
  });
}

/** The file as a table if the mined items have its columns, and otherwise as lists of items if it can be read so. */
export function matchCarts({ readings }: CartsData, mined: string[]): MatchedCarts {
  const fits = ({ columns }: Carts): boolean =>
    !columns || mined.some((item) => columnOf(item, columns) >= 0);
  const carts = readings.find(fits) ?? readings[0];
  return { carts, matches: matchItems(carts, mined) };
}

function listed(names: string[]): string {
  return `${names.slice(0, MAX_NAMED).map(quote).join(', ')}${names.length > MAX_NAMED ? ' and more' : ''}`;
}

/** Names what the mined baskets never had. A column that they lack is named once, and not by each of its values. */
export function strangerWarnings(
  { carts, matches }: MatchedCarts,
  source: string,
  mined: string[],
): string[] {
  const { items, columns = [] } = carts;
  const minedColumns = new Set(columns.length > 0 ? mined.map((item) => columnOf(item, columns)) : []);
  const strangeColumns = columns.filter((_, column) => !minedColumns.has(column));
  const strangers = items.filter(
    (item, at) => matches[at] === undefined && (!carts.columns || minedColumns.has(columnOf(item, columns))),
  );
  const isAllStrange = items.length > 0 && matches.every((match) => match === undefined);
  return [
    strangeColumns.length > 0 &&
      `${source} has ${counted(strangeColumns.length, 'column')} that the mined baskets never had: ${listed(strangeColumns)}.`,
    strangers.length > 0 &&
      `${source} has ${counted(strangers.length, 'item')} that the mined baskets never had: ${listed(strangers)}.`,
    isAllStrange &&
      `No item of ${source} is among the mined ones, which look like ${listed(mined)}. Check its layout and its spelling.`,
  ].filter((warning) => warning !== false);
}
