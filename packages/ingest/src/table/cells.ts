/** Some rows of a table of any format. A view that a method gives lasts only until the next call. */
export interface Cells {
  readonly rows: number;
  /** Each row's line in the file, or its number among the records counted from 2. */
  lines(): Int32Array;
  /** Each row's number of cells, or UNCLOSED_QUOTE. */
  widths(): Int32Array;
  text(row: number, column: number): string;
  /** NaN for any cell that is not plainly a number. Such a cell is then read from its text. */
  numbers(column: number, decimalMark: string): Float64Array;
  /** NaN for any cell that is not plainly a date and time. One without a zone is read as UTC. */
  isoTimes(column: number): { timesMs: Float64Array; isZoned: Uint8Array };
  /** Each cell's index among the column's distinct texts, which count on from batch to batch. */
  codes(column: number): Int32Array;
  /** The texts behind a column's codes, from code `first` on. */
  distinctTexts(column: number, first: number): Iterable<string>;
}

/** A table that has been opened: what its head shows, and its rows. */
export interface OpenTable {
  names: string[];
  /** The first rows below the header, as text. */
  sample: string[][];
  /** The last line that is not data. It is 0 where there is no header. */
  headerLine: number;
  /** Its rows are records, not lines of a file. */
  isJson: boolean;
  batches: AsyncIterable<Cells>;
  close(): Promise<unknown>;
}
