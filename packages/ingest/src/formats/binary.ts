import { PortentError } from '@portent/domain';
import type { Decoding } from '../files/decoding.ts';
import { Latest } from '../files/latest.ts';
import { readWhole } from '../files/peek.ts';
import type { Source } from '../files/source.ts';
import { unpack } from '../files/unpack.ts';
import type { Rewritten } from './rewritten.ts';

const MAX_BINARY_MIB = 2000;
const OLD_OFFICE = Buffer.of(0xd0, 0xcf, 0x11, 0xe0);
const last = new Latest<Rewritten>();

/** By its first bytes, whatever the file is called. */
export function binaryFormatOf(name: string, head: Buffer): 'xlsx' | 'Parquet' | undefined {
  if (head.subarray(0, OLD_OFFICE.length).equals(OLD_OFFICE))
    throw new PortentError(
      'input',
      `${name} is an old xls workbook, or has a password. Save it as plain xlsx or CSV.`,
    );
  const start = head.toString('latin1', 0, 5);
  if (start.startsWith('PK\x03\x04')) return 'xlsx';
  // A text may begin with these letters too, but not go on with a control character.
  return /^PAR1[^ -~\t\r\n]/.test(start) ? 'Parquet' : undefined;
}

export async function* binaryAsCsv(
  source: Source,
  format: 'xlsx' | 'Parquet',
  decoding: Decoding,
): AsyncGenerator<Uint8Array> {
  try {
    const rewritten = await last.of(source, async () => {
      const bytes = await readWhole(source.name, unpack(source), MAX_BINARY_MIB, `one ${format} file`);
      return format === 'xlsx'
        ? (await import('./xlsx.ts')).rewriteXlsx(source.name, bytes, decoding.sheet)
        : (await import('./parquet.ts')).rewriteParquet(source.name, bytes);
    });
    if (rewritten.note) decoding.note(rewritten.note);
    yield* rewritten.open();
  } catch (cause) {
    if (cause instanceof PortentError) throw cause;
    const reason = (cause as Error).message.slice(0, 200);
    throw new PortentError(
      'input',
      `${source.name} cannot be read as ${format} (${reason}). Save or copy it again.`,
      { cause },
    );
  }
}
