import { grouped, PortentError } from '@portent/domain';
import { parquetMetadataAsync, parquetSchema, type SchemaElement } from 'hyparquet';
import { asBytes, csvLine, recordLine } from './csv-line.ts';
import { decodeRowGroup, valuesIn } from './parquet-decoder.ts';
import type { Rewritten } from './rewritten.ts';
import { utcTime, wallTime } from './time-cells.ts';

const MAX_GROUP_CELLS = 200_000_000;
const MAX_GROUP_BYTES = 2 ** 31;
const UNITS_PER_MS = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };
const PANDAS_INDEX = /^__index_level_\d+__$/;

/** The decimal that was meant: 0.1, where a 32-bit float widens to 0.10000000149. */
function shortestFloat(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function plainCellOf({
  type,
  converted_type: converted,
  logical_type: logical,
}: SchemaElement): (cell: unknown) => unknown {
  const isWallTime = converted === 'DATE' || (logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC);
  const isInstant = type === 'INT96' || logical?.type === 'TIMESTAMP' || converted?.startsWith('TIMESTAMP');
  return (cell) => {
    if (cell === null || cell === undefined) return null;
    if (isWallTime) return wallTime(Number(cell));
    if (isInstant) return utcTime(Number(cell));
    if (logical?.type === 'TIME')
      return new Date(Number(cell) / UNITS_PER_MS[logical.unit]).toJSON()?.slice(11, 23);
    return type === 'FLOAT' ? shortestFloat(cell as number) : cell;
  };
}

/** Decodes one row group at a time. */
export async function rewriteParquet(name: string, content: Uint8Array): Promise<Rewritten> {
  const bytes = new Uint8Array(new SharedArrayBuffer(content.length));
  bytes.set(content);
  const metadata = await parquetMetadataAsync({
    byteLength: bytes.length,
    slice: (start, end) => bytes.slice(start, end).buffer,
  });
  const elements = parquetSchema(metadata)
    .children.map(({ element }) => element)
    .filter((element) => !PANDAS_INDEX.test(element.name));
  const columns = elements.map((element) => element.name);
  const file = { bytes, metadata, columns };
  const plainCells = elements.map(plainCellOf);
  for (const group of metadata.row_groups) {
    if (
      Math.max(Number(group.num_rows) * columns.length, valuesIn(group)) > MAX_GROUP_CELLS ||
      group.total_byte_size > MAX_GROUP_BYTES
    )
      throw new PortentError(
        'limit',
        `${name} has a row group over the limit of ${grouped(MAX_GROUP_CELLS)} cells or 2 GiB. Write it with smaller ones.`,
      );
  }

  function* lines(group: Iterable<unknown>[][], rows: number): Generator<string> {
    const cursors = group.map(function* (pages) {
      for (const page of pages) yield* page;
      throw new Error('a column is cut short');
    });
    for (let row = 0; row < rows; row++)
      yield recordLine(cursors.map((cursor, column) => plainCells[column](cursor.next().value)));
  }

  /** Kept, since readers look at the head of a file before they read it. */
  let first: Iterable<unknown>[][] | undefined;
  return {
    async *open() {
      yield Buffer.from(csvLine(columns));
      for (const [index, group] of metadata.row_groups.filter(({ num_rows: rows }) => rows > 0).entries()) {
        const pages =
          index === 0 ? (first ??= await decodeRowGroup(file, group)) : await decodeRowGroup(file, group);
        yield* asBytes(lines(pages, Number(group.num_rows)));
      }
    },
  };
}
