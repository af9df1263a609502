// The files in a zip. Sizes are checked before anything is unpacked, and checksums as it is.
import { isUtf8 } from 'node:buffer';
import { crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import { grouped, PortentError, toFailure } from '@portent/domain';
import type { Entry, ZipFile } from 'yauzl';
import { Latest } from './latest.ts';
import { readWhole } from './peek.ts';
import { CHUNK_BYTES, type Source } from './source.ts';

const MAX_ZIP_MIB = 2000;
const MAX_ENTRIES = 100_000;
const STORED = 0;
const DEFLATED = 8;
const ENCRYPTED_FLAG = 1;
const UTF8_FLAG = 0x800;

export interface ZipEntry {
  path: string;
  /** In bytes, once unpacked. An entry that turns out larger is refused. */
  size: number;
  checksum: number;
  source: Source;
}

/** Readers open a file several times to tell its format. */
const smallEntry = new Latest<Uint8Array>();

function damaged(name: string, cause: unknown): PortentError {
  if (cause instanceof PortentError) return cause;
  const reason = toFailure(cause).message.slice(0, 200).replace(/\.$/, '');
  return new PortentError('input', `${name} is a damaged zip file (${reason}). Copy or download it again.`, {
    cause,
  });
}

async function* unpacked(packed: Buffer, entry: Entry): AsyncGenerator<Uint8Array> {
  if (entry.compressionMethod === STORED) {
    for (let at = 0; at < packed.length; at += CHUNK_BYTES) yield packed.subarray(at, at + CHUNK_BYTES);
  } else if (entry.uncompressedSize <= CHUNK_BYTES) {
    yield inflateRawSync(packed, { maxOutputLength: entry.uncompressedSize + 1 });
  } else {
    yield* createInflateRaw({ chunkSize: CHUNK_BYTES }).end(packed);
  }
}

async function* verified(chunks: AsyncIterable<Uint8Array>, entry: Entry): AsyncGenerator<Uint8Array> {
  let size = 0;
  let checksum = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > entry.uncompressedSize) throw new Error('a file is larger than it claims');
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw new Error('a checksum is wrong');
}

function entrySource(zip: Source, path: string, entry: Entry, packed: () => Promise<Buffer>): Source {
  const name = `${zip.name}/${path}`;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    if (entry.generalPurposeBitFlag & ENCRYPTED_FLAG)
      throw new PortentError('input', `${name} has a password. Unpack it first.`);
    if (entry.compressionMethod !== STORED && entry.compressionMethod !== DEFLATED)
      throw new PortentError('input', `${name} is packed by a method other than deflate. Unpack it first.`);
    try {
      yield* verified(unpacked(await packed(), entry), entry);
    } catch (cause) {
      throw damaged(zip.name, cause);
    }
  }
  const source: Source = {
    name,
    packedBytes: entry.compressedSize,
    async *open() {
      if (entry.uncompressedSize > CHUNK_BYTES) yield* chunks();
      else yield await smallEntry.of(source, () => readWhole(name, chunks(), MAX_ZIP_MIB, 'one file'));
    },
  };
  return source;
}

/** Each entry of the zip's directory, and where its packed bytes begin. */
function directoryOf(file: ZipFile): Promise<{ entry: Entry; start: number }[]> {
  const entries: { entry: Entry; start: number }[] = [];
  return new Promise((resolve, reject) => {
    file.on('error', reject);
    file.on('end', () => resolve(entries));
    file.on('entry', (entry: Entry) =>
      file.readLocalFileHeader(entry, { minimal: true }, (error, header) => {
        if (error) return reject(error);
        entries.push({ entry, start: header.fileDataStart });
        file.readEntry();
      }),
    );
    file.readEntry();
  });
}

function rangeOf(load: () => Promise<Buffer>, start: number, length: number): () => Promise<Buffer> {
  return async () => (await load()).subarray(start, start + length);
}

/** Made apart from `listZip`, where a closure would keep the zip's bytes alive. */
function loaderOf(zip: Source, cache: Latest<Buffer>): () => Promise<Buffer> {
  return () => cache.of(zip, () => readWhole(zip.name, zip.open(), MAX_ZIP_MIB, 'one zip file'));
}

/** Lists a zip. Its bytes are held in `cache`, so that of a folder of zips only one is in memory. */
export async function listZip(
  zip: Source,
  cache: Latest<Buffer>,
): Promise<{ size: number; entries: ZipEntry[] }> {
  const { default: yauzl } = await import('yauzl');
  const load = loaderOf(zip, cache);
  const bytes = await load();
  try {
    // Names are decoded below: nothing is written to disk, so one that begins with a slash does no harm.
    const file = await yauzl.fromBufferPromise(bytes, { lazyEntries: true, decodeStrings: false });
    if (file.entryCount > MAX_ENTRIES)
      throw new PortentError(
        'limit',
        `${zip.name} is over the limit of ${grouped(MAX_ENTRIES)} files in a zip. Unpack it first.`,
      );
    const entries = (await directoryOf(file)).map(({ entry, start }) => {
      // macOS and Linux write UTF-8 without saying so.
      const flags = isUtf8(entry.fileNameRaw) ? UTF8_FLAG : entry.generalPurposeBitFlag;
      const path = yauzl.getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, false);
      return {
        path,
        size: entry.uncompressedSize,
        checksum: entry.crc32,
        source: entrySource(zip, path, entry, rangeOf(load, start, entry.compressedSize)),
      };
    });
    return { size: bytes.length, entries: entries.filter(({ path }) => !path.endsWith('/')) };
  } catch (cause) {
    throw damaged(zip.name, cause);
  }
}
