import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { PortentError, toFailure } from '@portent/domain';
import { peek } from './peek.ts';
import { CHUNK_BYTES, type Source } from './source.ts';

const GZIP_MAGIC = Buffer.of(0x1f, 0x8b);
/** Real tables shrink 5 to 30 times, and a file made to fill the memory 1,000 times. */
const MAX_RATIO = 250;
const FREE_BYTES = 128 * 2 ** 20;

/** The most that so many packed bytes may unpack to. */
export function maxUnpackedBytes(packedBytes: number): number {
  return Math.max(FREE_BYTES, MAX_RATIO * packedBytes);
}

export function unpacksTooFar(name: string): PortentError {
  return new PortentError(
    'limit',
    `${name} unpacks to more than the limit of ${MAX_RATIO} times its size. If that is right, unpack it first.`,
  );
}

/** The source's bytes, unzipped if they are gzip, whatever the file is called. */
export async function* unpack(source: Source): AsyncGenerator<Uint8Array> {
  const { head, chunks } = await peek(source.open(), GZIP_MAGIC.length);
  if (!head.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC)) {
    yield* chunks;
    return;
  }
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  let size = 0;
  try {
    // The pipeline's errors reach its last stream, and so this loop.
    for await (const chunk of pipeline(chunks, gunzip, () => {}) as AsyncIterable<Buffer>) {
      size += chunk.length;
      // A zip can hold thousands of gzip files, so these get little for free.
      const limit = source.packedBytes
        ? Math.max(CHUNK_BYTES, MAX_RATIO * source.packedBytes)
        : maxUnpackedBytes(gunzip.bytesWritten);
      if (size > limit) throw unpacksTooFar(source.name);
      yield chunk;
    }
  } catch (cause) {
    if (cause instanceof PortentError) throw cause;
    const message = `${source.name} is a damaged gzip file (${toFailure(cause).message}). Copy or download it again.`;
    throw new PortentError('input', message, { cause });
  }
}
