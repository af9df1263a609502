import { DAY_MS, grouped, optionError, PortentError, quote } from '@portent/domain';
import { unzipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { asBuffer } from '../files/peek.ts';
import { asBytes, csvLine } from './csv-line.ts';
import type { Rewritten } from './rewritten.ts';
import { wallTime } from './time-cells.ts';

const MAX_XML_BYTES = 500 * 2 ** 20;
const MAX_CELLS = 50_000_000;
const MAX_ROWS = 2 ** 20;
/** A time of day alone is stored on day 0, which depends on the workbook's date system. */
const DAYS_ZERO = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];

function tooLarge(name: string, limit: string): PortentError {
  return new PortentError(
    'limit',
    `${name} is over the limit of ${limit} for a workbook. Save the sheet as CSV.`,
  );
}

/** The library fills the whole rectangle up to the last cell that holds anything, and the rows up to the last. */
function cellsSpanned(xml: string): number {
  let rows = 0;
  let columns = 0;
  for (const [tag, letters, digits] of xml.matchAll(
    /\sr\s*=\s*["']([^"'\d<]{0,9})(\d[^"'<]{0,20})[^<>]{0,200}/g,
  )) {
    if (!(Number(digits) <= MAX_ROWS)) return Infinity;
    if (letters === '' || tag.endsWith('/')) continue;
    rows = Math.max(rows, Number(digits));
    columns = Math.max(
      columns,
      [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0),
    );
  }
  return rows * columns;
}

function checkSize(name: string, bytes: Uint8Array): void {
  let size = 0;
  const entries = unzipSync(bytes, {
    filter({ name: path, originalSize }) {
      if (!/\.xml(\.rels)?$/.test(path)) return false;
      size += originalSize;
      if (size > MAX_XML_BYTES) throw tooLarge(name, '500 MiB unpacked');
      return true;
    },
  });
  if (!Object.keys(entries).some((path) => path.startsWith('xl/')))
    throw new PortentError(
      'input',
      `${name} is a zip archive, but no xlsx workbook. Unpack it, or save it as xlsx or CSV.`,
    );
  let cells = 0;
  for (const entry of Object.values(entries)) {
    const xml = asBuffer(entry);
    if (xml.includes('sheetData')) cells += cellsSpanned(xml.toString('latin1'));
    if (cells > MAX_CELLS) throw tooLarge(name, `${grouped(MAX_CELLS)} cells`);
  }
}

function plainCell(cell: unknown): unknown {
  if (!(cell instanceof Date)) return cell;
  // A fraction of a day rarely falls on the millisecond that was typed.
  const ms = 10 * Math.round(cell.getTime() / 10);
  const isClock = DAYS_ZERO.some((zero) => ms >= zero && ms < zero + DAY_MS);
  return isClock ? new Date(ms).toISOString().slice(11, 19) : wallTime(ms);
}

/** The sheet that `wanted` names or numbers, or else the first that holds anything. */
export async function rewriteXlsx(
  name: string,
  bytes: Uint8Array<ArrayBuffer>,
  wanted: string | undefined,
): Promise<Rewritten> {
  checkSize(name, bytes);
  const sheets = await readWorkbook(bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.length));
  const filled = sheets.filter(({ data }) => data.length > 0);
  const listing = filled
    .slice(0, 20)
    .map(({ sheet }) => quote(sheet))
    .join(', ');
  const chosen =
    wanted === undefined
      ? filled.at(0)
      : (sheets.find(({ sheet }) => sheet.toLowerCase() === wanted.toLowerCase()) ??
        sheets[Number(wanted) - 1]);
  if (!chosen && wanted !== undefined)
    throw optionError('sheet', `is ${quote(wanted)}, but the sheets of ${name} are ${listing}.`);
  function* lines(): Generator<string> {
    for (const row of chosen?.data ?? []) yield csvLine(row.map(plainCell));
  }
  return {
    note:
      wanted === undefined && filled.length > 1
        ? `Of the sheets ${listing}, only the first was read. Choose another with --sheet.`
        : undefined,
    open: () => asBytes(lines()),
  };
}
