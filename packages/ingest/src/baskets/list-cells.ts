// A list of items in one cell: bread,milk or ['bread', 'milk'] or {bread,milk}.
import { tidy } from '../table/cell-text.ts';
import type { ColumnSample } from '../table/column-sample.ts';

const BRACKETED = /^(\[.*\]|\{.*\})$/s;
const SEPARATORS = ['|', ';', ','];
const QUOTED_OR_BARE = /\s*(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^,]+))/g;
/** Names hold a comma now and then. Lists do in at least this share of cells. */
const MIN_LIST_SHARE = 0.3;

function bracketedItems(cell: string): string[] {
  return Array.from(
    cell.slice(1, -1).matchAll(QUOTED_OR_BARE),
    ([, double, single, bare]) => bare ?? (double ?? single).replace(/\\(?:u([\da-f]{4})|(.))/gi, unescaped),
  );
}

function unescaped(_: string, code: string | undefined, character: string): string {
  return code ? String.fromCharCode(parseInt(code, 16)) : character;
}

export function splitList(cell: string, separator: string): string[] {
  const items = BRACKETED.test(cell) ? bracketedItems(cell) : cell.split(separator);
  return items.map(tidy).filter((item) => item !== '');
}

export function holdsBracketedLists(column: ColumnSample): boolean {
  return column.holds((cell) => BRACKETED.test(cell) && !/^[[{]\s*(\{|"[^"]*"\s*:)/.test(cell));
}

/** What parts the items in a column's cells, if they are lists. */
export function listSeparator(column: ColumnSample): string | undefined {
  if (holdsBracketedLists(column)) return ',';
  const { cells } = column;
  const isSpaced = /^(items|products)$/i.test(column.name) || column.holds((cell) => /^[\d ]+$/.test(cell));
  return [...SEPARATORS, ...(isSpaced ? [' '] : [])].find((separator) => {
    const lists = cells.filter((cell) => cell.includes(separator)).length;
    if (lists === 0 || lists < MIN_LIST_SHARE * cells.length) return false;
    // An item of a list turns up in other lists, which the halves of "Mug, red" seldom do.
    const items = [...new Set(cells)].flatMap((cell) => splitList(cell, separator));
    return new Set(items).size < items.length;
  });
}
