// Adds the partitions in a file's path to its table, as columns that hold one value.
import { UNCLOSED_QUOTE } from '@portent/core-wasm';
import type { Source } from '../files/source.ts';
import type { Cells, OpenTable } from './cells.ts';
import { foldColumnName } from './role.ts';

/** `cells`, which has `width` columns, with one more for each of `values`. */
function widened(cells: Cells, width: number, values: string[]): Cells {
  const { rows } = cells;
  const filled = (value: number): Float64Array => new Float64Array(rows).fill(value);
  return {
    rows,
    lines: () => cells.lines(),
    widths: () => cells.widths().map((own) => (own === UNCLOSED_QUOTE ? own : own + values.length)),
    text: (row, column) => (column < width ? cells.text(row, column) : values[column - width]),
    numbers(column, decimalMark) {
      if (column < width) return cells.numbers(column, decimalMark);
      const value = values[column - width];
      return filled(/^-?\d+$/.test(value) ? Number(value) : NaN);
    },
    isoTimes: (column) =>
      column < width ? cells.isoTimes(column) : { timesMs: filled(NaN), isZoned: new Uint8Array(rows) },
    codes: (column) => (column < width ? cells.codes(column) : new Int32Array(rows)),
    distinctTexts: (column, first) =>
      column < width ? cells.distinctTexts(column, first) : [values[column - width]].slice(first),
  };
}

/** A column that the file has itself is left as it is. */
export function withPartitions(table: OpenTable, { partitions }: Source): OpenTable {
  if (!partitions) return table;
  const own = new Set(table.names.map(foldColumnName));
  const added = [...partitions].filter(([name]) => !own.has(foldColumnName(name)));
  const values = added.map(([, value]) => value);
  async function* batches(): AsyncGenerator<Cells> {
    for await (const cells of table.batches) yield widened(cells, table.names.length, values);
  }
  return {
    ...table,
    names: [...table.names, ...added.map(([name]) => name)],
    sample: table.sample.map((row) => [...table.names.map((_, column) => row[column] ?? ''), ...values]),
    batches: batches(),
  };
}
