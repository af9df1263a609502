import { PortentError } from '@portent/domain';

/** The same bytes, not a copy. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export interface Peeked {
  /** At least as many bytes as were asked for, unless the stream is shorter. */
  head: Buffer;
  /** The whole stream, head included. */
  chunks: AsyncIterable<Uint8Array>;
  /** Closes the stream, for a caller that may not read `chunks` to its end. */
  close(): Promise<unknown>;
}

export async function peek(stream: AsyncIterable<Uint8Array>, bytes: number): Promise<Peeked> {
  const iterator = stream[Symbol.asyncIterator]();
  const taken: Uint8Array[] = [];
  for (let size = 0; size < bytes;) {
    const next = await iterator.next();
    if (next.done) break;
    taken.push(next.value);
    size += next.value.length;
  }
  const head = taken.length === 1 ? asBuffer(taken[0]) : Buffer.concat(taken);
  const close = async (): Promise<unknown> => iterator.return?.();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      // As one chunk, so that what is guessed from the first rows does not depend on how they arrived.
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await close();
    }
  }
  return { head, chunks: chunks(), close };
}

/** All of a stream, for a format that cannot be read in parts. `what` completes "the limit for …". */
export async function readWhole(
  name: string,
  stream: AsyncIterable<Uint8Array>,
  maxMib: number,
  what: string,
): Promise<Buffer<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > maxMib * 2 ** 20)
      throw new PortentError('limit', `${name} is over the limit of ${maxMib} MiB for ${what}. Split it.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
