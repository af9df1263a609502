// Tells the header of a table from titles, comments and data.
import { counted, optionError, PortentError } from '@portent/domain';
import { isComment, isMissing } from './cell-text.ts';
import type { OpenTable } from './cells.ts';
import { isNumber, isTime } from './column-sample.ts';

/** What is known of the header beforehand. */
export interface HeaderHints {
  /** Recognizes the header, to tell it from titles above it. */
  isHeader: (cells: string[]) => boolean;
  /** The names of the columns of a file that has no header. */
  columns?: string[] | undefined;
}

/** Where a table begins among its first rows. */
export interface TableHead extends Pick<OpenTable, 'names' | 'sample' | 'headerLine'> {
  notes: string[];
}

export interface SampleRow {
  line: number;
  cells: string[];
}

/** The header and the delimiter are sought among these rows. */
export const HEAD_ROWS = 50;

export const MAX_COLUMNS = 16_384;

export function checkColumns(name: string, count: number): void {
  if (count > MAX_COLUMNS)
    throw new PortentError(
      'limit',
      `${name} has more columns than the limit of 16,384. Keep only those that are needed.`,
    );
}

/** The most common number of cells, and how many rows have it. */
export function usualWidth(rows: SampleRow[]): { width: number; rows: number } {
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

/** A row is data, not a header, if its cells are numbers and times in the same columns as in the rows below it. */
function isData({ cells }: SampleRow, below: SampleRow[]): boolean {
  const kindOf = (cell: string = ''): string => (isTime(cell) ? 'time' : isNumber(cell) ? 'number' : 'text');
  const typed = cells.flatMap((cell, column) => {
    const kinds = new Set(
      below.flatMap((row) => (isMissing(row.cells[column] ?? '') ? [] : kindOf(row.cells[column]))),
    );
    return kinds.size === 1 && !kinds.has('text') && !isMissing(cell) ? [kinds.has(kindOf(cell))] : [];
  });
  // Years and the ids of stations are numbers too, but a header has no time above times and no fraction.
  const isTelling = (cell: string, column: number): boolean =>
    (isTime(cell) && isTime(below[0].cells[column] ?? '')) || /^-?\d+[.,]\d+$/.test(cell);
  return typed.length > 0 && typed.every(Boolean) && cells.some(isTelling);
}

/** Finds the header among the first rows of a table, below any titles and comments. */
export function findHead(name: string, rows: SampleRow[], { isHeader, columns }: HeaderHints): TableHead {
  if (rows.length === 0) throw new PortentError('input', `${name} is empty.`);
  const head = rows.slice(0, HEAD_ROWS);
  // A header may begin with "#" or "%" too, so such a line is a comment only if a header follows it.
  const plain = head.slice(
    Math.max(
      0,
      head.findIndex(({ cells }) => !isComment(cells[0] ?? '')),
    ),
  );
  const isWords = ({ cells }: SampleRow): boolean => cells.every((cell) => !isNumber(cell) && !isTime(cell));
  const hasNumbers = plain.some((row) => !isWords(row));
  const isCommented =
    isWords(likelyHeader(plain)) && (hasNumbers || /^(#|\/\/|%) \S+\s/.test(head[0].cells[0] ?? ''));
  const known = plain.find((row) => isHeader(row.cells)) ?? head.find((row) => isHeader(row.cells));
  const first = known ?? likelyHeader(isCommented ? plain : head);
  const start = rows.indexOf(first);
  checkColumns(name, first.cells.length);
  const sampleFrom = (row: number): string[][] => rows.slice(row).map(({ cells }) => cells);
  const above =
    start > 0
      ? [`The table begins on line ${first.line}; ${counted(start, 'row')} above it went unread.`]
      : [];

  const isHeaderless = !known && isData(first, head.slice(start + 1));
  if (columns) {
    const { width } = usualWidth(head.slice(start));
    if (columns.length !== width)
      throw optionError('columns', `names ${counted(columns.length, 'column')}, but ${name} has ${width}.`);
    const isOwnHeader = !isHeaderless && isWords(first) && hasNumbers;
    const notes = isOwnHeader ? [`Line ${first.line} looks like a header, so --columns replaced it.`] : above;
    return {
      names: columns,
      headerLine: first.line - Number(!isOwnHeader),
      sample: sampleFrom(start + Number(isOwnHeader)),
      notes,
    };
  }
  if (isHeaderless) {
    return {
      names: first.cells.map((_, column) => `column ${column + 1}`),
      headerLine: first.line - 1,
      sample: sampleFrom(start),
      notes: [
        ...above,
        'There is no header, so the first row was read as data. To name the columns, give --columns.',
      ],
    };
  }
  const width = first.cells.findLastIndex((cell) => cell !== '') + 1;
  if (width === 0)
    throw new PortentError(
      'input',
      `${name}, line ${first.line}: the header cannot be read. Check its quotes.`,
    );
  const notes =
    start > 0 ? [`The header is on line ${first.line}; ${counted(start, 'row')} above it went unread.`] : [];
  return { names: first.cells.slice(0, width), headerLine: first.line, sample: sampleFrom(start + 1), notes };
}
