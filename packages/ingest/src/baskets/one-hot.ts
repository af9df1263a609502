// A column for each item, whose cells say whether the basket has it.
import { parseTruth } from '../table/cell-text.ts';
import type { ColumnSample } from '../table/column-sample.ts';
import type { Header } from '../table/header.ts';
import { parseNumber } from '../table/number-text.ts';
import { fitsRole } from '../table/role.ts';
import { BASKET, likelyKey, repeats } from './basket-roles.ts';

/** Yes and no are left out: they are the answers of a survey, in which a no is of interest too. */
const FLAG = /^([01]([.,]0+)?|true|false|t|wahr|falsch|vrai|faux|verdadero|vero|falso|waar|onwaar)$/i;
const PRESENT = /^(x|wahr|vrai|verdadero|vero|waar)$/i;
const ABSENT = /^(falsch|faux|falso|onwaar)$/i;

/** A truth value, a count, or the item's own name. Undefined for any other cell. */
export function isPresent(cell: string, item: string): boolean | undefined {
  const truth = parseTruth(cell);
  if (truth !== undefined) return truth;
  if (ABSENT.test(cell)) return false;
  const count = parseNumber(cell.replace(',', '.'), 'point');
  if (!Number.isNaN(count)) return count > 0;
  return cell === item || PRESENT.test(cell) ? true : undefined;
}

function holdsFlags({ name, cells }: ColumnSample): boolean {
  return cells.every((cell) => FLAG.test(cell) || cell === name);
}

/** All but the basket's id, dates, and the unnamed index that pandas and R write first. */
function withoutLabels(header: Header): ColumnSample[] {
  const key = likelyKey(header);
  return header.columns.filter((column) => {
    if (column.name === '' || /^(unnamed: 0|index)$/i.test(column.name) || fitsRole(column.name, BASKET))
      return false;
    if (holdsFlags(column)) return true;
    return column !== key && !(column.index === 0 && !repeats(column)) && !column.holdsWrittenTimes();
  });
}

export function looksOneHot(header: Header): boolean {
  const columns = withoutLabels(header).filter(({ index }) => !header.isTaken(index));
  return columns.filter(({ cells }) => cells.length > 0).length > 1 && columns.every(holdsFlags);
}

/** The columns of items in a table that is known to be one-hot. */
export function oneHotColumns(header: Header): ColumnSample[] {
  return withoutLabels(header).filter(
    (column) =>
      column.cells.length === 0 || column.holds((cell) => isPresent(cell, column.name) !== undefined),
  );
}
