// Tells rows that list items from the rows of a table, in which a cell's meaning depends on its column.
import { isMissing } from '../table/cell-text.ts';
import { ColumnSample, isNumber, isTime } from '../table/column-sample.ts';
import type { Header } from '../table/header.ts';
import { hasWord } from '../table/role.ts';
import { ITEM_WORDS } from './basket-words.ts';

/** A few rows may break a rule. */
const NEARLY_ALL = 0.9;
/** Lists differ in length, so that no one length has more than this share. */
const MAX_USUAL_SHARE = 0.8;
/** What pandas, R and spreadsheets call columns that have no name, before the number. */
const NAMELESS = /^(|v|x|col|column|unnamed)$/;

function filledOf(row: string[]): string[] {
  return row.filter((cell) => !isMissing(cell));
}

function shareOf<Value>(values: Value[], accepts: (value: Value) => boolean): number {
  return values.filter(accepts).length / Math.max(1, values.length);
}

function vary(lengths: number[]): boolean {
  return [...new Set(lengths)].every(
    (usual) => shareOf(lengths, (length) => length === usual) <= MAX_USUAL_SHARE,
  );
}

/** Whether the values that recur do so in different columns. */
function valuesMove(rows: string[][]): boolean {
  const places = new Map<string, number[]>();
  for (const row of rows) {
    for (const [column, cell] of filledOf(row).entries()) {
      if (!places.has(cell)) places.set(cell, []);
      places.get(cell)!.push(column);
    }
  }
  const recurring = [...places.values()].filter((columns) => columns.length > 1);
  return shareOf(recurring, (columns) => new Set(columns).size > 1) >= 0.5;
}

/** Lists fill their rows from the left, hold no measurements, and seldom name an item twice. */
function couldBeLists(rows: string[][]): boolean {
  const lists = rows.map(filledOf);
  const cells = lists.flat();
  const isPacked = (row: string[]): boolean => !row.slice(0, filledOf(row).length).some(isMissing);
  if (shareOf(rows, isPacked) < NEARLY_ALL) return false;
  if (shareOf(cells, (cell) => !/^-?\d+[.,]\d*[1-9]\d*$/.test(cell)) < NEARLY_ALL) return false;
  if (shareOf(lists, (list) => new Set(list).size === list.length) >= NEARLY_ALL) return true;
  // A till lists an item once for each piece, but from many more names than a survey has answers.
  const longest = Math.max(...lists.map(({ length }) => length));
  return (
    vary(lists.map(({ length }) => length)) && new Set(cells).size > longest && shareOf(cells, isNumber) < 0.5
  );
}

/** Whether each row begins with an id, a count or a date, before items that are words. */
export function hasLeadingLabel(rows: string[][]): boolean {
  const isLabel = (cell: string): boolean => /^(\p{Lu}{1,3}-?)?\d+$/u.test(cell) || isTime(cell);
  const others = filledOf(rows.slice(0, 50).flatMap((row) => row.slice(1)));
  return (
    others.length > 0 &&
    shareOf(others, isLabel) < 1 - NEARLY_ALL &&
    rows.slice(0, 50).every((row) => isLabel(row[0] ?? ''))
  );
}

/** Whether a first row only says that items follow, as "Items" or "Id,Item 1,Item 2" does. */
export function isListHeading(row: string[], below: string[][]): boolean {
  const names = filledOf(row).map((name, index) => new ColumnSample(index, name, []));
  const values = new Set(below.flat());
  const isItems = (column: ColumnSample): boolean =>
    hasWord(column, ITEM_WORDS) && column.words.filter((word) => !isNumber(word)).length === 1;
  const rest = names.slice(hasLeadingLabel(below) ? 1 : 0);
  const areItemsNamedSo = below.some(([cell = '']) => isItems(new ColumnSample(0, cell, [])));
  return (
    rest.length > 0 && !areItemsNamedSo && rest.every((column) => isItems(column) && !values.has(column.name))
  );
}

/** Whether the rows, from the first of the file on, are each a list of items. */
export function areListsOfItems(all: string[][]): boolean {
  const hasHeading = isListHeading(all[0], all.slice(1));
  const listed = all.slice(Number(hasHeading));
  const rows = hasLeadingLabel(listed) ? listed.map((row) => row.slice(1)) : listed;
  if (rows.length < 2 || !couldBeLists(rows)) return false;
  const [first, ...below] = rows.map(filledOf);
  const widths = rows.map(({ length }) => length);
  const isRagged = vary(widths.slice(1));
  if (isRagged && hasHeading) return true;
  // A header that is repeated, where exports were joined, is still a header.
  const values = new Set(below.filter((row) => row.join() !== first.join()).flat());
  const firstRecurs = shareOf(first, (cell) => values.has(cell)) >= 0.5;
  if (!vary(below.map(({ length }) => length))) {
    const isFirstOdd = below.every(({ length }) => length !== first.length);
    return firstRecurs && (isFirstOdd || valuesMove(rows));
  }
  if (firstRecurs) return isRagged || valuesMove(rows) || rows === listed;
  // No header is shorter than many of its rows, unless a title stands above it.
  const isFirstShort = shareOf(below, ({ length }) => length > first.length) > 1 - NEARLY_ALL;
  return (isFirstShort && valuesMove(rows)) || (isRagged && new Set(widths).size > 3);
}

/** The columns such as Item 1, Item 2 and Item 3 that together list a basket's items, if there are any. */
export function numberedColumns({ columns }: Header): ColumnSample[] {
  const families = new Map<string, ColumnSample[]>();
  for (const column of columns.filter(({ words }) => /^\d+$/.test(words.at(-1) ?? ''))) {
    const stem = column.words.slice(0, -1).join(' ');
    if (!families.has(stem)) families.set(stem, []);
    families.get(stem)!.push(column);
  }
  for (const [stem, family] of families) {
    const rows = family[0].byRow.map((_, row) => family.map(({ byRow }) => byRow[row]));
    const isNamed = hasWord(family[0], ITEM_WORDS) || (NAMELESS.test(stem) && valuesMove(rows));
    if (family.length > 1 && isNamed && couldBeLists(rows)) return family;
  }
  return [];
}
