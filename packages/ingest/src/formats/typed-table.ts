// What xlsx, Parquet and JSON give in place of text: columns of values that already have a type.
import { jsonOf } from '@portent/domain';
import { utcTime, wallTime } from './time-cells.ts';

/** A date and time without a zone, among values of other types. */
export class WallTime {
  constructor(readonly ms: number) {}
}

/** NaN is a missing number or time, and a hole in `values` is an empty cell. */
export type TypedColumn =
  | { kind: 'mixed'; values: ArrayLike<unknown> }
  | { kind: 'numbers'; values: Float64Array }
  | { kind: 'times'; values: Float64Array; isZoned: boolean }
  | { kind: 'coded'; values: Int32Array; texts: string[] };

/** The width of a row that stands where a record should, but is none. */
export const NO_RECORD = 2 ** 30;

/** Some rows of a table. */
export interface TypedRows {
  /** Each row's number in its sheet, or among the records counted from 2. */
  lines: Int32Array;
  /** Each row's number of cells. A record has 0, since it has whatever columns the table has. */
  widths: Int32Array;
  column(index: number): TypedColumn;
}

export interface TypedTable {
  /** Undefined if the header is among the rows. */
  names: string[] | undefined;
  /** False for a sheet. */
  hasRecords: boolean;
  /** What was chosen, where the file holds more than the table. */
  note?: string | undefined;
  open(): AsyncIterable<TypedRows> | Iterable<TypedRows>;
}

/** A column could have decimal commas, by which this would be a thousand and more. */
const LIKE_THOUSANDS = /^-?[1-9]\d{0,2}\.\d{3}$/;

/** The text that is read back as the same value. */
export function valueText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined || Number.isNaN(value)) return '';
  if (typeof value === 'number') {
    const text = String(value);
    return !Number.isInteger(value) && LIKE_THOUSANDS.test(text) ? `${text}0` : text;
  }
  if (typeof value === 'bigint') return String(value);
  return value instanceof WallTime ? wallTime(value.ms) : jsonOf(value);
}

/** A cell as a value that `valueText` takes. */
export function valueAt(column: TypedColumn, row: number): unknown {
  if (column.kind === 'coded') return column.texts[column.values[row]];
  if (column.kind !== 'times') return column.values[row];
  const ms = column.values[row];
  if (Number.isNaN(ms)) return null;
  return column.isZoned ? utcTime(ms) : wallTime(ms);
}

export function consecutiveLines(first: number, rows: number): Int32Array {
  const lines = new Int32Array(rows);
  for (let row = 0; row < rows; row++) lines[row] = first + row;
  return lines;
}

/** Rows that are lists of cells. */
export function gridRows(rows: unknown[][], lines: Int32Array): TypedRows {
  return {
    lines,
    widths: Int32Array.from(rows, (row) => row.length),
    column: (index) => ({ kind: 'mixed', values: rows.map((row) => row[index]) }),
  };
}

/** Gives each row's cells. A column is fetched once, when a row first reaches it. */
export function rowReader(rows: TypedRows, names: string[] | undefined): (row: number) => unknown[] {
  const columns: TypedColumn[] = [];
  return (row) =>
    Array.from({ length: names?.length ?? rows.widths[row] }, (_, index) =>
      valueAt((columns[index] ??= rows.column(index)), row),
    );
}
