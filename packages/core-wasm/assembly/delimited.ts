// Splits delimited text (RFC 4180, with any line ends) into cells, without making a string of any.
import { create } from './arena';
import { Records, Span } from './span';

const QUOTE: u8 = 0x22;
const LINE_FEED: u8 = 0x0a;
const CARRIAGE_RETURN: u8 = 0x0d;
const SPACE: u8 = 0x20;
const TAB: u8 = 0x09;
const VECTOR_BYTES = 16;

/** In place of a row's width: a quote opens in it and never closes. */
const UNCLOSED_QUOTE = -1;
const NEEDS_MORE = -1;
const NOT_QUOTED = -2;
const NEVER_CLOSES = -3;

@unmanaged
export class Cell {
  text: Span<u8>;
  length: i32;
}

/** A bit for each delimiter and line end. */
function endsIn(bytes: v128, delimiter: u8): i32 {
  const lineEnds = v128.or(
    i8x16.eq(bytes, i8x16.splat(LINE_FEED)),
    i8x16.eq(bytes, i8x16.splat(CARRIAGE_RETURN)),
  );
  return i8x16.bitmask(v128.or(lineEnds, i8x16.eq(bytes, i8x16.splat(delimiter))));
}

/** The host reads and writes the first three fields. */
@unmanaged
export class Scanner {
  position: i32;
  line: i32;
  /** The text does not go on after `end`. */
  isLast: i32;
  text: Span<u8>;
  end: i32;
  delimiter: u8;
  maxRowBytes: i32;
  columns: i32;
  maxRows: i32;
  /** `columns` a row. A short row is padded with empty cells. */
  cells: Records<Cell>;
  /** Per row: its first line, and its number of cells, less any empty ones beyond `columns`. */
  lines: Span<i32>;
  widths: Span<i32>;

  @inline
  cell(row: i32, column: i32): Cell {
    return this.cells[row * this.columns + column];
  }

  @inline
  isBlank(byte: u8): bool {
    return byte == SPACE || (byte == TAB && this.delimiter != TAB);
  }

  /** The first delimiter or line end from `at` on, or `end`. */
  @inline
  cellEnd(at: i32): i32 {
    for (; at < this.end; at += VECTOR_BYTES) {
      const hits = endsIn(this.text.vector(at), this.delimiter);
      if (hits != 0) return min(this.end, at + ctz(hits));
    }
    return this.end;
  }
}

export function createScanner(
  text: Span<u8>,
  delimiter: u8,
  columns: i32,
  maxRows: i32,
  maxRowBytes: i32,
  cells: Records<Cell>,
  lines: Span<i32>,
  widths: Span<i32>,
): Scanner {
  const scanner = create<Scanner>();
  scanner.text = text;
  scanner.delimiter = delimiter;
  scanner.columns = columns;
  scanner.maxRows = maxRows;
  scanner.maxRowBytes = maxRowBytes;
  scanner.cells = cells;
  scanner.lines = lines;
  scanner.widths = widths;
  return scanner;
}

function countLineEnds(text: Span<u8>, start: i32, end: i32): i32 {
  let count = 0;
  for (let at = start; at < end; at++) {
    if (text[at] == LINE_FEED || (text[at] == CARRIAGE_RETURN && text[at + 1] != LINE_FEED)) count++;
  }
  return count;
}

/** Where the quote at `open` closes. A cell such as `"Big" Ben` only begins with a quote: it is NOT_QUOTED. */
function closingQuote(scanner: Scanner, open: i32, rowStart: i32): i32 {
  const text = scanner.text;
  const end = scanner.end;
  for (let at = open + 1; at < end; at++) {
    if (text[at] != QUOTE) continue;
    let next = at + 1;
    if (next < end && text[next] == QUOTE) {
      at++;
      continue;
    }
    while (next < end && scanner.isBlank(text[next])) next++;
    if (scanner.cellEnd(next) == next) return at;
    return countLineEnds(text, open, at) == 0 ? NOT_QUOTED : NEVER_CLOSES;
  }
  return scanner.isLast || end - rowStart >= scanner.maxRowBytes ? NEVER_CLOSES : NEEDS_MORE;
}

/** Halves doubled quotes in place. A quoted cell is marked by a negative length until its row is whole. */
function unescape(cell: Cell): void {
  const text = cell.text;
  let length = 0;
  for (let at = 0; at < -cell.length; at++) {
    text[length++] = text[at];
    if (text[at] == QUOTE) at++;
  }
  cell.length = length;
}

/** Reads one row into slot `row` and returns how many of its cells hold anything, or NEEDS_MORE. */
function scanRow(scanner: Scanner, row: i32): i32 {
  const text = scanner.text;
  const end = scanner.end;
  const columns = scanner.columns;
  let at = scanner.position;
  let lineEnds = 1;
  let column = 0;
  let width = 0;
  let filled = 0;
  let hasQuotes = false;
  let isBroken = false;
  for (; ; at++) {
    while (at < end && scanner.isBlank(text[at])) at++;
    let start = at;
    const close =
      at < end && text[at] == QUOTE && !isBroken ? closingQuote(scanner, at, scanner.position) : NOT_QUOTED;
    if (close == NEEDS_MORE) return NEEDS_MORE;
    if (close == NEVER_CLOSES) isBroken = true;
    at = scanner.cellEnd(max(at, close));
    let stop = at;
    if (close >= 0) {
      lineEnds += countLineEnds(text, start, close);
      stop = close;
      hasQuotes = true;
      do start++;
      while (start < stop && scanner.isBlank(text[start]));
    }
    while (stop > start && scanner.isBlank(text[stop - 1])) stop--;
    if (column < columns) {
      const cell = scanner.cell(row, column);
      cell.text = text.from(start);
      cell.length = close >= 0 ? start - stop : stop - start;
    }
    column++;
    if (stop > start) filled++;
    if (stop > start || column <= columns) width = column;
    if (at == end || text[at] != scanner.delimiter) break;
  }
  // A carriage return at the very end may be the first half of a line end.
  if (!scanner.isLast && (at == end || (at + 1 == end && text[at] == CARRIAGE_RETURN))) return NEEDS_MORE;
  if (at + 1 < end && text[at] == CARRIAGE_RETURN && text[at + 1] == LINE_FEED) at++;

  for (; column < columns; column++) scanner.cell(row, column).length = 0;
  for (column = 0; hasQuotes && column < columns; column++) {
    if (scanner.cell(row, column).length < 0) unescape(scanner.cell(row, column));
  }
  scanner.lines[row] = scanner.line;
  scanner.widths[row] = isBroken ? UNCLOSED_QUOTE : width;
  scanner.line += lineEnds;
  scanner.position = min(end, at + 1);
  return filled;
}

/**
 * Reads a row as `scanRow` would, in half the time, if it is like most: it has all its cells, not all are empty, and
 * none is quoted or padded. Tells whether it did.
 */
function scanPlainRow(scanner: Scanner, row: i32): bool {
  const text = scanner.text;
  const delimiter = scanner.delimiter;
  const columns = scanner.columns;
  const cells = scanner.cells.from(row * columns);
  const lastVector = scanner.end - VECTOR_BYTES;
  let start = scanner.position;
  let column = 0;
  for (let at = start; at < lastVector; at += VECTOR_BYTES) {
    for (let ends = endsIn(text.vector(at), delimiter); ends != 0; ends &= ends - 1) {
      const stop = at + ctz(ends);
      // Blanks and the quote are among the lowest bytes.
      if (stop > start && (text[start] <= QUOTE || text[stop - 1] <= SPACE)) return false;
      cells[column].text = text.from(start);
      cells[column].length = stop - start;
      start = stop + 1;
      const isLineEnd = text[stop] != delimiter;
      if (++column < columns && !isLineEnd) continue;
      if (column < columns || !isLineEnd || start - scanner.position == columns) return false;
      scanner.lines[row] = scanner.line++;
      scanner.widths[row] = columns;
      scanner.position = start + i32(text[stop] == CARRIAGE_RETURN && text[start] == LINE_FEED);
      return true;
    }
  }
  return false;
}

/** Reads whole rows from the scanner's position, passing over empty ones, and returns how many it read. */
export function scanRows(scanner: Scanner, end: i32): i32 {
  scanner.end = end;
  let rows = 0;
  while (rows < scanner.maxRows && scanner.position < end) {
    // Where spaces delimit, a run of them is one delimiter.
    if (scanner.delimiter != SPACE && scanPlainRow(scanner, rows)) {
      rows++;
      continue;
    }
    const filled = scanRow(scanner, rows);
    if (filled == NEEDS_MORE) break;
    if (filled > 0) rows++;
  }
  return rows;
}
