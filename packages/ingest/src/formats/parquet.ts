import { grouped, PortentError } from '@portent/domain';
import { parquetMetadata, parquetRead, parquetSchema, type SchemaElement } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { csvLine, inChunks, recordLine, wallTime } from './csv-line.ts';
import type { Rewritten } from './rewritten.ts';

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
  return (cell) => {
    if (cell === null || cell === undefined) return null;
    if (cell instanceof Date) return isWallTime ? wallTime(cell.getTime()) : (cell.toJSON() ?? 'invalid');
    if (logical?.type === 'TIME')
      return new Date(Number(cell) / UNITS_PER_MS[logical.unit]).toJSON()?.slice(11, 23);
    return type === 'FLOAT' ? shortestFloat(cell as number) : cell;
  };
}

/** Decodes one row group at a time. */
export function rewriteParquet(name: string, bytes: Uint8Array<ArrayBuffer>): Rewritten {
  const file = bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.length);
  const metadata = parquetMetadata(file);
  const elements = parquetSchema(metadata)
    .children.map(({ element }) => element)
    .filter((element) => !PANDAS_INDEX.test(element.name));
  const columns = elements.map((element) => element.name);
  const plainCells = elements.map(plainCellOf);
  for (const group of metadata.row_groups) {
    if (Number(group.num_rows) * columns.length > MAX_GROUP_CELLS || group.total_byte_size > MAX_GROUP_BYTES)
      throw new PortentError(
        'limit',
        `${name} has a row group over the limit of ${grouped(MAX_GROUP_CELLS)} cells or 2 GiB. Write it with smaller ones.`,
      );
  }

  async function readGroup(rowStart: number, rowEnd: number): Promise<Iterable<unknown>[][]> {
    const pages = new Map(columns.map((column) => [column, [] as Iterable<unknown>[]]));
    await parquetRead({
      file,
      metadata,
      compressors,
      columns,
      rowStart,
      rowEnd,
      onChunk: ({ columnName, columnData }) => pages.get(columnName)?.push(columnData),
    });
    return [...pages.values()];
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
      let start = 0;
      for (const rows of metadata.row_groups
        .map((group) => Number(group.num_rows))
        .filter((count) => count > 0)) {
        yield* inChunks(
          lines(
            start === 0 ? (first ??= await readGroup(0, rows)) : await readGroup(start, start + rows),
            rows,
          ),
        );
        start += rows;
      }
    },
  };
}
