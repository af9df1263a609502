// Plain JavaScript, so that a thread can load it from the sources as well as from the bundle.
import { parquetRead } from 'hyparquet';

/**
 * @typedef {object} RowGroupTask
 * @property {Uint8Array} bytes The whole file, in shared memory.
 * @property {import('hyparquet').FileMetaData} metadata With the one row group to decode.
 * @property {string[]} columns
 */

/**
 * Numbers with NaN for null, or else codes of texts. Typed arrays in shared memory leave a thread without a copy.
 * @typedef {{ numbers: Float64Array } | { codes: Int32Array, texts: string[] }} DecodedColumn
 */

/**
 * Times as milliseconds.
 * @type {Partial<import('hyparquet').ParquetParsers>}
 */
const parsers = {
  timestampFromMilliseconds: Number,
  timestampFromMicroseconds: (micros) => Number(micros / 1000n),
  timestampFromNanoseconds: (nanos) => Number(nanos / 1_000_000n),
  dateFromDays: (days) => days * 86_400_000,
};

/**
 * @param {ArrayLike<unknown>[]} pages
 * @param {number} rows
 * @returns {DecodedColumn | undefined} Undefined if a value is not a number that a double holds.
 */
function asNumbers(pages, rows) {
  const numbers = new Float64Array(new SharedArrayBuffer(Float64Array.BYTES_PER_ELEMENT * rows));
  let row = 0;
  for (const page of pages) {
    for (let at = 0; at < page.length; at++) {
      const value = page[at] ?? NaN;
      if (typeof value !== 'number' && typeof value !== 'bigint') return undefined;
      const number = Number(value);
      if (Math.abs(number) > (typeof value === 'bigint' ? Number.MAX_SAFE_INTEGER : Number.MAX_VALUE))
        return undefined;
      numbers[row++] = number;
    }
  }
  return { numbers };
}

/** @type {(value: unknown) => string} */
function textOf(value) {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  if (value === null || value === undefined) return '';
  return JSON.stringify(value, (_, /** @type {unknown} */ inner) =>
    typeof inner === 'bigint' ? String(inner) : inner,
  );
}

/** @type {(pages: ArrayLike<unknown>[], rows: number) => DecodedColumn} */
function asCodes(pages, rows) {
  const codes = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT * rows));
  /** @type {Map<string, number>} */
  const known = new Map();
  let row = 0;
  for (const page of pages) {
    for (let at = 0; at < page.length; at++) {
      const text = textOf(page[at]);
      const code = known.get(text) ?? known.size;
      if (code === known.size) known.set(text, code);
      codes[row++] = code;
    }
  }
  return { codes, texts: [...known.keys()] };
}

/**
 * @param {RowGroupTask} task
 * @returns {Promise<DecodedColumn[]>}
 */
export default async function decodeRowGroup({ bytes, metadata, columns }) {
  const [group] = metadata.row_groups;
  const rows = Number(group.num_rows);
  const isPlain = group.columns.every((column) =>
    /^(UNCOMPRESSED|SNAPPY)$/.test(column.meta_data?.codec ?? ''),
  );
  // The other codecs take longer to load than a small file takes to read.
  const compressors = isPlain ? {} : (await import('hyparquet-compressors')).compressors;
  const decoded = [];
  for (const column of columns) {
    /** @type {ArrayLike<unknown>[]} */
    const pages = [];
    await parquetRead({
      file: { byteLength: bytes.length, slice: (start, end) => bytes.slice(start, end).buffer },
      metadata,
      compressors,
      parsers,
      columns: [column],
      onChunk: ({ columnData }) => pages.push(columnData),
    });
    if (pages.reduce((sum, page) => sum + page.length, 0) < rows) throw new Error('a column is cut short');
    decoded.push(asNumbers(pages, rows) ?? asCodes(pages, rows));
  }
  return decoded;
}
