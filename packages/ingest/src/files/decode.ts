import { isUtf8 } from 'node:buffer';
import { optionError, PortentError, quote } from '@portent/domain';
import { binaryTable } from '../formats/binary.ts';
import { asCsv } from '../formats/csv-line.ts';
import { type BinaryFormat, binaryFormatOf } from '../formats/signatures.ts';
import type { Decoding } from './decoding.ts';
import { asBuffer, peek } from './peek.ts';
import type { Source } from './source.ts';
import { unpack } from './unpack.ts';

const SNIFF_BYTES = 1024;
const MAX_CHARACTER_BYTES = 4;
const MARKS: [Buffer, string][] = [
  [Buffer.of(0xef, 0xbb, 0xbf), 'utf-8'],
  [Buffer.of(0xff, 0xfe, 0, 0), 'utf-32le'],
  [Buffer.of(0xff, 0xfe), 'utf-16le'],
  [Buffer.of(0xfe, 0xff), 'utf-16be'],
];

/** UTF-16 without a mark shows itself by a zero in every second byte. */
function unmarkedEncoding(source: Source, head: Buffer): string {
  const sample = head.subarray(0, SNIFF_BYTES);
  if (!sample.includes(0)) return 'utf-8';
  const zeros = [0, 0];
  sample.forEach((byte, at) => (zeros[at % 2] += Number(byte === 0)));
  if (Math.max(...zeros) > sample.length / 4 && Math.min(...zeros) < sample.length / 40) {
    return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
  }
  throw new PortentError('input', `${source.name} is not text, xlsx or Parquet. Save it as CSV.`);
}

async function* transcode(chunks: AsyncIterable<Uint8Array>, encoding: string): AsyncGenerator<Uint8Array> {
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw optionError('encoding', `must name an encoding, such as windows-1250; found ${quote(encoding)}.`);
  }
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.write(Buffer.from(chunk)));
  yield Buffer.from(decoder.end() ?? '');
}

/** Reads each stretch that is not UTF-8 as Windows-1252, so that one stray byte does not garble a whole file. */
async function repair(bytes: Buffer, decoding: Decoding): Promise<Buffer> {
  if (isUtf8(bytes)) return bytes;
  const { default: iconv } = await import('iconv-lite');
  decoding.note('Text that is not UTF-8 was read as Windows-1252. If names look wrong, set --encoding.');
  const repaired = bytes.toString('latin1').replace(/[\x80-\xff]+/g, (stretch) => {
    const raw = Buffer.from(stretch, 'latin1');
    return isUtf8(raw) ? stretch : Buffer.from(iconv.decode(raw, 'windows-1252')).toString('latin1');
  });
  return Buffer.from(repaired, 'latin1');
}

/** Where a character that the next chunk may complete begins, or the length if there is none. */
function wholeCharactersEnd(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - MAX_CHARACTER_BYTES); at--) {
    if (bytes[at] < 0x80) break;
    if (bytes[at] >= 0xc0) return at;
  }
  return bytes.length;
}

async function* textOf(
  source: Source,
  decoding: Decoding,
  binaryAs: 'CSV' | 'nothing',
): AsyncGenerator<Uint8Array> {
  const stream = await peek(unpack(source), SNIFF_BYTES);
  try {
    const format = binaryFormatOf(source.name, stream.head);
    if (format) {
      if (binaryAs === 'CSV') yield* asCsv(await binaryTable(source, format, decoding));
      return;
    }
    const mark = MARKS.find(([bytes]) => stream.head.subarray(0, bytes.length).equals(bytes));
    const encoding = mark?.[1] ?? decoding.encoding ?? unmarkedEncoding(source, stream.head);
    if (encoding !== 'utf-8') {
      yield* transcode(stream.chunks, encoding);
      return;
    }
    let toDrop = mark?.[0].length ?? 0;
    let held: Buffer = Buffer.alloc(0);
    for await (const chunk of stream.chunks) {
      const fresh = asBuffer(chunk).subarray(toDrop);
      toDrop = Math.max(0, toDrop - chunk.length);
      const bytes = held.length > 0 ? Buffer.concat([held, fresh]) : fresh;
      held = bytes.subarray(wholeCharactersEnd(bytes));
      yield await repair(bytes.subarray(0, bytes.length - held.length), decoding);
    }
    if (held.length > 0) yield await repair(held, decoding);
  } finally {
    await stream.close();
  }
}

/** The source's text as valid UTF-8 without a byte-order mark. That of a workbook or a Parquet file is CSV. */
export function decode(source: Source, decoding: Decoding): AsyncGenerator<Uint8Array> {
  return textOf(source, decoding, 'CSV');
}

export async function binaryFormatIn(source: Source): Promise<BinaryFormat | undefined> {
  const stream = await peek(unpack(source), SNIFF_BYTES);
  await stream.close();
  return binaryFormatOf(source.name, stream.head);
}

/** The start of a source's text, to tell its format by. It is empty for a workbook or a Parquet file. */
export async function headBytesOf(source: Source, decoding: Decoding, bytes: number): Promise<Buffer> {
  const stream = await peek(textOf(source, decoding, 'nothing'), bytes);
  await stream.close();
  return stream.head.subarray(0, bytes);
}

export async function headOf(source: Source, decoding: Decoding, bytes: number): Promise<string> {
  return (await headBytesOf(source, decoding, bytes)).toString();
}
