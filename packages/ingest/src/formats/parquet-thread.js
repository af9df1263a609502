// Plain JavaScript, so that a thread can load it from the sources as well as from the bundle.
import { parquetRead } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';

/**
 * @typedef {object} RowGroupTask
 * @property {Uint8Array} bytes The whole file, in shared memory.
 * @property {import('hyparquet').FileMetaData} metadata With the one row group to decode.
 * @property {string[]} columns
 */

/**
 * Times as milliseconds, which leave a thread far faster than dates do.
 * @type {Partial<import('hyparquet').ParquetParsers>}
 */
const parsers = {
  timestampFromMilliseconds: Number,
  timestampFromMicroseconds: (micros) => Number(micros / 1000n),
  timestampFromNanoseconds: (nanos) => Number(nanos / 1_000_000n),
  dateFromDays: (days) => days * 86_400_000,
};

/**
 * @param {RowGroupTask} task
 * @returns {Promise<Iterable<unknown>[][]>} The pages of each column.
 */
export default async function decodeRowGroup({ bytes, metadata, columns }) {
  /** @type {Map<string, Iterable<unknown>[]>} */
  const pages = new Map(columns.map((column) => [column, []]));
  await parquetRead({
    file: { byteLength: bytes.length, slice: (start, end) => bytes.slice(start, end).buffer },
    metadata,
    compressors,
    parsers,
    columns,
    onChunk: ({ columnName, columnData }) => pages.get(columnName)?.push(columnData),
  });
  return [...pages.values()];
}
