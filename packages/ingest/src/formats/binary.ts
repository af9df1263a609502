import { PortentError, toFailure } from '@portent/domain';
import type { Decoding } from '../files/decoding.ts';
import { Latest } from '../files/latest.ts';
import { sizeWithin } from '../files/peek.ts';
import type { Source } from '../files/source.ts';
import { unpack } from '../files/unpack.ts';
import type { BinaryFormat } from './signatures.ts';
import type { TypedTable } from './typed-table.ts';

const MAX_BINARY_MIB = 2000;
const last = new Latest<TypedTable>();

/** A workbook's sheet, or a Parquet file. Whatever a library throws on the way is reported as damage. */
export async function binaryTable(
  source: Source,
  format: BinaryFormat,
  decoding: Decoding,
): Promise<TypedTable> {
  function fail(cause: unknown): never {
    if (cause instanceof PortentError) throw cause;
    const reason = (cause instanceof Error ? cause : toFailure(cause)).message.slice(0, 200);
    const message = `${source.name} cannot be read as ${format} (${reason}). Save or copy it again.`;
    throw new PortentError('input', message, { cause });
  }
  async function load(): Promise<TypedTable> {
    const size = await sizeWithin(source.name, unpack(source), MAX_BINARY_MIB, `one ${format} file`);
    return format === 'xlsx'
      ? (await import('./xlsx/xlsx.ts')).xlsxTable(source, size, decoding.sheet)
      : (await import('./parquet.ts')).parquetTable(source, size);
  }
  const table = await last.of(source, load).catch(fail);
  if (table.note) decoding.note(table.note);
  return {
    ...table,
    async *open() {
      try {
        yield* table.open();
      } catch (cause) {
        fail(cause);
      }
    },
  };
}
