import { inChunks, jsonOf } from '@portent/domain';

/** A column could have decimal commas, by which this would be a thousand and more. */
const LIKE_THOUSANDS = /^-?[1-9]\d{0,2}\.\d{3}$/;

function cellOf(value: unknown): string {
  if (value === null || value === undefined || value === '') return '';
  if (typeof value === 'number') {
    const text = String(value);
    return !Number.isInteger(value) && LIKE_THOUSANDS.test(text) ? `${text}0` : text;
  }
  if (typeof value === 'bigint') return String(value);
  const text = typeof value === 'string' ? value : jsonOf(value);
  return `"${text.includes('"') ? text.replaceAll('"', '""') : text}"`;
}

/** Typed values as a line that the table reader reads back as they were. */
export function csvLine(cells: unknown[]): string {
  return `${cells.map(cellOf).join()}\n`;
}

/** A record counts even if all its fields are empty, whereas an empty line is no row. */
export function recordLine(cells: unknown[]): string {
  const line = csvLine(cells);
  return line.length === cells.length ? `NA${line}` : line;
}

const CHUNK_LENGTH = 2 ** 18;

export function* asBytes(lines: Iterable<string>): Generator<Uint8Array> {
  for (const chunk of inChunks(lines, CHUNK_LENGTH)) yield Buffer.from(chunk);
}
