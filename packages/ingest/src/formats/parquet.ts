import { grouped, PortentError } from '@portent/domain';
import { parquetMetadataAsync, parquetSchema, type RowGroup, type SchemaElement } from 'hyparquet';
import { readInto } from '../files/peek.ts';
import type { Source } from '../files/source.ts';
import { unpack } from '../files/unpack.ts';
import { checkColumns } from '../table/find-head.ts';
import { decodeRowGroup, valuesIn } from './parquet-decoder.ts';
import type { DecodedColumn } from './parquet-thread.js';
import { consecutiveLines, type TypedColumn, type TypedRows, type TypedTable } from './typed-table.ts';

const MAX_GROUP_CELLS = 200_000_000;
const MAX_GROUP_BYTES = 2 ** 31;
const MAX_FOOTER_BYTES = 2 ** 28;
const BATCH_ROWS = 2 ** 14;
const UNITS_PER_MS = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };
const PANDAS_INDEX = /^__index_level_\d+__$/;

/** The decimal that was meant: 0.1, where a 32-bit float widens to 0.10000000149. */
function shortestFloat(value: number): number {
  if (Number.isInteger(value) && Math.abs(value) < 1e6) return value;
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function typedColumn(
  element: SchemaElement,
  decoded: DecodedColumn,
  start: number,
  end: number,
): TypedColumn {
  if ('codes' in decoded)
    return { kind: 'coded', values: decoded.codes.subarray(start, end), texts: decoded.texts };
  const { type, converted_type: converted, logical_type: logical } = element;
  const values = decoded.numbers.subarray(start, end);
  if (converted === 'DATE' || (logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC))
    return { kind: 'times', values, isZoned: false };
  if (type === 'INT96' || logical?.type === 'TIMESTAMP' || converted?.startsWith('TIMESTAMP'))
    return { kind: 'times', values, isZoned: true };
  if (logical?.type === 'TIME') {
    const clock = (count: number): unknown =>
      new Date(count / UNITS_PER_MS[logical.unit]).toJSON()?.slice(11, 23);
    return { kind: 'mixed', values: Array.from(values, clock) };
  }
  return { kind: 'numbers', values: type === 'FLOAT' ? values.map(shortestFloat) : values };
}

function checkGroup(name: string, group: RowGroup, columns: number): void {
  const cells = Math.max(Number(group.num_rows) * Math.max(1, columns), valuesIn(group));
  if (cells > MAX_GROUP_CELLS || group.total_byte_size > MAX_GROUP_BYTES)
    throw new PortentError(
      'limit',
      `${name} has a row group over the limit of ${grouped(MAX_GROUP_CELLS)} cells or 2 GiB. Write it with smaller ones.`,
    );
}

/** Checks the limits by the footer, and then decodes one row group at a time. */
export async function parquetTable(source: Source, size: number): Promise<TypedTable> {
  const metadata = await parquetMetadataAsync({
    byteLength: size,
    async slice(start, end = size) {
      if (end - start > MAX_FOOTER_BYTES) throw new Error('its footer is longer than any sound one');
      return (await readInto(new Uint8Array(end - start), unpack(source), start)).buffer;
    },
  });
  const elements = parquetSchema(metadata)
    .children.map(({ element }) => element)
    .filter((element) => !PANDAS_INDEX.test(element.name));
  const columns = elements.map((element) => element.name);
  const groups = metadata.row_groups.filter(({ num_rows: rows }) => rows > 0);
  checkColumns(source.name, columns.length);
  for (const group of groups) checkGroup(source.name, group, columns.length);
  const bytes = await readInto(new Uint8Array(new SharedArrayBuffer(size)), unpack(source));
  const decode = (group: RowGroup): Promise<DecodedColumn[]> =>
    decodeRowGroup({ bytes, metadata, columns }, group);

  /** Kept, since readers look at the head of a file before they read it. */
  let first: DecodedColumn[] | undefined;
  async function* open(): AsyncGenerator<TypedRows> {
    let line = 2;
    for (const [index, group] of groups.entries()) {
      const decoded = index === 0 ? (first ??= await decode(group)) : await decode(group);
      for (let start = 0; start < group.num_rows; start += BATCH_ROWS) {
        const rows = Math.min(BATCH_ROWS, Number(group.num_rows) - start);
        yield {
          lines: consecutiveLines(line, rows),
          widths: new Int32Array(rows),
          column: (column) => typedColumn(elements[column], decoded[column], start, start + rows),
        };
        line += rows;
      }
    }
  }
  return { names: columns, hasRecords: true, open };
}
