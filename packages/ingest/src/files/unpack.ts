import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { PortentError, toFailure } from '@portent/domain';
import { peek } from './peek.ts';
import { CHUNK_BYTES, type Source } from './source.ts';

const GZIP_MAGIC = Buffer.of(0x1f, 0x8b);

/** The source's bytes, unzipped if they are gzip, whatever the file is called. */
export async function* unpack(source: Source): AsyncGenerator<Uint8Array> {
  const { head, chunks } = await peek(source.open(), GZIP_MAGIC.length);
  if (!head.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC)) {
    yield* chunks;
    return;
  }
  try {
    // The pipeline's errors reach its last stream, and so this loop.
    yield* pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  } catch (cause) {
    if (cause instanceof PortentError) throw cause;
    const message = `${source.name} is a damaged gzip file (${toFailure(cause).message}). Copy or download it again.`;
    throw new PortentError('input', message, { cause });
  }
}
