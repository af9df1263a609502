import { DelimitedScanner, MAX_ROW_BYTES } from '@portent/core-wasm';
import { PortentError } from '@portent/domain';
import { tidy } from './cell-text.ts';

const MAX_COLUMNS = 16_384;
export const SNIFF_BYTES = 2 ** 18;

const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_ROWS = 50;

export interface Dialect {
  delimiter: string;
  names: string[];
  headerLine: number;
  /** Rows above the header that were passed over, a `sep=` line apart. */
  titleRows: number;
}

interface SampleRow {
  line: number;
  cells: string[];
}

export function checkColumns(name: string, count: number): void {
  if (count > MAX_COLUMNS)
    throw new PortentError(
      'limit',
      `${name} has more columns than the limit of 16,384. Keep only those that are needed.`,
    );
}

function sampleRows(head: Buffer, delimiter: string): SampleRow[] {
  const text = head.subarray(0, MAX_ROW_BYTES);
  const lines = text.toString('latin1', 0, SNIFF_BYTES).split(/[\r\n]+/, 10 * SAMPLE_ROWS);
  const widest = Math.max(...lines.map((line) => line.split(delimiter, MAX_COLUMNS + 1).length));
  // A header cell may span lines, so a row can be wider than any line.
  const scanner = new DelimitedScanner(delimiter, Math.min(MAX_COLUMNS + 1, 2 * widest));
  scanner.feed(text, true);
  const count = Math.min(SAMPLE_ROWS, scanner.scan());
  return Array.from({ length: count }, (_, row) => ({
    line: scanner.lines()[row],
    cells: Array.from({ length: Math.min(scanner.columns, scanner.widths()[row]) }, (_, column) =>
      tidy(scanner.text(row, column)),
    ),
  }));
}

/** The most common number of cells, and how many rows have it. */
function usualWidth(rows: SampleRow[]): { width: number; rows: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { width, rows: count };
}

/** The first row that fills most of the table's width. A title fills a cell or two. */
function likelyHeader(rows: SampleRow[]): SampleRow {
  const filled = rows.map(({ cells }) => cells.filter((cell) => cell !== '').length);
  const width = Math.min(usualWidth(rows).width, Math.max(...filled));
  const least = Math.min(width, Math.max(2, Math.floor(0.75 * width)));
  return rows[filled.findIndex((count) => count >= least)];
}

/**
 * Finds the delimiter and the header in the first bytes of a table. The best delimiter is one under which
 * `isHeader` knows a row, and then the one that gives the most rows the same number of cells.
 */
export function sniffDialect(name: string, head: Buffer, isHeader: (cells: string[]) => boolean): Dialect {
  const declared = /^"?sep=(.)"?[,;\t]*[\r\n]/i.exec(head.toString('latin1', 0, 256))?.[1];
  const present = DELIMITERS.filter((delimiter) => head.subarray(0, SNIFF_BYTES).includes(delimiter));
  const trials = (declared ? [declared] : present.length > 0 ? present : [',']).map((delimiter) => {
    const rows = sampleRows(head, delimiter).slice(declared ? 1 : 0);
    const known = rows.find((row) => isHeader(row.cells));
    const usual = usualWidth(rows);
    return {
      delimiter,
      rows,
      known,
      merit: (known ? SAMPLE_ROWS : 0) + (usual.width > 1 ? usual.rows : 0),
      width: usual.width,
    };
  });
  const { delimiter, rows, known } = trials.sort((a, b) => b.merit - a.merit || b.width - a.width)[0];
  if (rows.length === 0) throw new PortentError('input', `${name} is empty.`);
  const header = known ?? likelyHeader(rows);
  checkColumns(name, header.cells.length);
  const width = header.cells.findLastIndex((cell) => cell !== '') + 1;
  if (width === 0)
    throw new PortentError(
      'input',
      `${name}, line ${header.line}: the header cannot be read. Check its quotes.`,
    );
  return {
    delimiter,
    names: header.cells.slice(0, width),
    headerLine: header.line,
    titleRows: rows.indexOf(header),
  };
}
