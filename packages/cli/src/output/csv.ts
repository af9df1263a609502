import type { CsvRow } from '@portent/report/text';

/** A spreadsheet would run text that begins like a formula; an apostrophe keeps it text. A plain number is safe. */
function csvCell(value: CsvRow[number]): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = /^[=+\-@\t\r]/.test(value) && !/^-\d+(\.\d+)?$/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function* csvLines(rows: Iterable<CsvRow>): Generator<string> {
  for (const row of rows) yield `${row.map(csvCell).join()}\n`;
}
