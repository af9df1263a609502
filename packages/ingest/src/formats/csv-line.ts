import { inChunks } from '@portent/domain';
import { NO_RECORD, rowReader, type TypedRows, type TypedTable, valueText } from './typed-table.ts';

const CHUNK_LENGTH = 2 ** 18;

function cellOf(value: unknown): string {
  const text = valueText(value);
  if (text === '' || typeof value === 'number' || typeof value === 'bigint') return text;
  return `"${text.includes('"') ? text.replaceAll('"', '""') : text}"`;
}

/** Typed values as a line that the table reader reads back as they were. */
export function csvLine(cells: unknown[]): string {
  return `${cells.map(cellOf).join()}\n`;
}

function* linesOf(rows: TypedRows, { names }: TypedTable, leastWidth: number): Generator<string> {
  const cellsOf = rowReader(rows, names);
  for (let row = 0; row < rows.lines.length; row++) {
    const cells = cellsOf(row);
    while (cells.length < leastWidth) cells.push(null);
    // One cell too many has the reader count it as skipped.
    const line = csvLine(rows.widths[row] === NO_RECORD ? [...cells, 'no record'] : cells);
    // A record counts even if all its fields are empty, whereas an empty line is no row.
    yield names && line.length === cells.length ? `NA${line}` : line;
  }
}

/** For the readers that take lines, not columns: those of baskets and of holidays. */
export async function* asCsv(table: TypedTable): AsyncGenerator<Uint8Array> {
  if (table.names) yield Buffer.from(csvLine(table.names));
  let sheetWidth = 0;
  for await (const rows of table.open()) {
    if (!table.hasRecords) sheetWidth = rows.widths.reduce((a, b) => Math.max(a, b), sheetWidth);
    for (const chunk of inChunks(linesOf(rows, table, sheetWidth), CHUNK_LENGTH)) yield Buffer.from(chunk);
  }
}
