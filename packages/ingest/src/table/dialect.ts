import { DelimitedScanner, MAX_ROW_BYTES } from '@portent/core-wasm';
import { tidy } from './cell-text.ts';
import {
  findHead,
  HEAD_ROWS,
  type HeaderHints,
  MAX_COLUMNS,
  type SampleRow,
  type TableHead,
  usualWidth,
} from './find-head.ts';

export const SNIFF_BYTES = 2 ** 18;

const DELIMITERS = ['\t', ';', ',', '|'];
/** Columns get their roles by these rows, or by fewer in a very wide table. */
const SAMPLE_ROWS = 1000;
const SAMPLE_CELLS = 40_000;

export interface Dialect extends TableHead {
  delimiter: string;
}

function sampleRows(head: Buffer, delimiter: string, rows: number): SampleRow[] {
  const text = head.subarray(0, MAX_ROW_BYTES);
  const lines = text.toString('latin1', 0, SNIFF_BYTES).split(/[\r\n]+/, 10 * HEAD_ROWS);
  const widest = Math.max(...lines.map((line) => line.split(delimiter, MAX_COLUMNS + 1).length));
  // A header cell may span lines, so a row can be wider than any line.
  const scanner = new DelimitedScanner(delimiter, Math.min(MAX_COLUMNS + 1, 2 * widest));
  scanner.feed(text, true);
  const count = Math.min(rows, scanner.scan());
  return Array.from({ length: count }, (_, row) => ({
    line: scanner.lines()[row],
    cells: Array.from({ length: Math.min(scanner.columns, scanner.widths()[row]) }, (_, column) =>
      tidy(scanner.text(row, column)),
    ),
  }));
}

/**
 * Finds the delimiter and the header in the first bytes of a table. The best delimiter is one under which
 * `isHeader` knows a row, and then the one that gives the most rows the same number of cells.
 */
export function sniffDialect(name: string, head: Buffer, hints: HeaderHints): Dialect {
  const declared = /^"?sep=(.)"?[,;\t]*[\r\n]/i.exec(head.toString('latin1', 0, 256))?.[1];
  const present = DELIMITERS.filter((delimiter) => head.subarray(0, SNIFF_BYTES).includes(delimiter));
  const trials = (declared ? [declared] : present.length > 0 ? present : [',']).map((delimiter) => {
    const rows = sampleRows(head, delimiter, HEAD_ROWS);
    const usual = usualWidth(rows.slice(declared ? 1 : 0));
    const isKnown = rows.some((row) => hints.isHeader(row.cells)) || usual.width === hints.columns?.length;
    return {
      delimiter,
      merit: (isKnown ? HEAD_ROWS : 0) + (usual.width > 1 ? usual.rows : 0),
      width: usual.width,
    };
  });
  const { delimiter, width } = trials.sort((a, b) => b.merit - a.merit || b.width - a.width)[0];
  const rows = sampleRows(
    head,
    delimiter,
    Math.max(HEAD_ROWS, Math.min(SAMPLE_ROWS, Math.floor(SAMPLE_CELLS / width))),
  );
  return { delimiter, ...findHead(name, rows.slice(declared ? 1 : 0), hints) };
}
