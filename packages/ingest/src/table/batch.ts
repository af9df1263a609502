import { type DelimitedScanner, UNCLOSED_QUOTE } from '@portent/core-wasm';
import { type NumberArray, quote } from '@portent/domain';
import type { Ledger } from '../ledger.ts';
import { isMissing, tidy } from './cell-text.ts';
import type { Header } from './header.ts';

/** The rows that the scanner holds now, and which of them are still fit for use. */
export class Batch {
  /** 1 for a row that has been rejected, or is not data. */
  readonly isDropped: Uint8Array;

  constructor(
    readonly scanner: DelimitedScanner,
    readonly rows: number,
    readonly header: Header,
    readonly ledger: Ledger,
    headerLine: number,
  ) {
    this.isDropped = new Uint8Array(rows);
    const lines = scanner.lines();
    const widths = scanner.widths();
    for (let row = 0; row < rows; row++) {
      if (lines[row] <= headerLine) {
        this.isDropped[row] = 1;
        continue;
      }
      ledger.rows++;
      if (widths[row] === UNCLOSED_QUOTE) this.reject(row, 'a quote never closes');
      else if (widths[row] > scanner.columns)
        this.reject(
          row,
          header.isJson ? 'it is no JSON record like the others' : 'more cells than the header has',
        );
      else if (widths[row] < scanner.columns) this.reject(row, 'fewer cells than the header has');
    }
  }

  text(row: number, column: number): string {
    return tidy(this.scanner.text(row, column));
  }

  isMissing(row: number, column: number): boolean {
    return isMissing(this.text(row, column));
  }

  /** A row's place, and the content of one of its cells, for a message. */
  locate(row: number, column?: number): string {
    const number = this.scanner.lines()[row];
    const line = `${this.header.source}, ${this.header.isJson ? `record ${number - 1}` : `line ${number}`}`;
    return column === undefined
      ? line
      : `${line}, column ${quote(this.header.names[column])}: ${quote(this.text(row, column))}`;
  }

  /** Drops a row and counts it, under the first reason given for it. */
  reject(row: number, reason: string, column?: number): void {
    if (this.isDropped[row]) return;
    this.isDropped[row] = 1;
    this.ledger.reject(reason, () => this.locate(row, column));
  }

  /** The indexes of the rows that are not dropped. */
  kept(): Int32Array {
    const kept = new Int32Array(this.rows);
    let count = 0;
    for (let row = 0; row < this.rows; row++) if (!this.isDropped[row]) kept[count++] = row;
    return kept.subarray(0, count);
  }
}

/** Keeps the values of the ascending `rows`, in place. */
export function selectRows<Values extends NumberArray>(values: Values, rows: Int32Array): Values {
  if (rows.length === values.length) return values;
  for (let at = 0; at < rows.length; at++) values[at] = values[rows[at]];
  return values.subarray(0, rows.length) as Values;
}
