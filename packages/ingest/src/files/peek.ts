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

/** The length of a stream, which is not kept. `what` completes "the limit for …". */
export async function sizeWithin(
  name: string,
  stream: AsyncIterable<Uint8Array>,
  maxMib: number,
  what: string,
  inspect?: (chunk: Uint8Array) => unknown,
): Promise<number> {
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > maxMib * 2 ** 20)
      throw new PortentError('limit', `${name} is over the limit of ${maxMib} MiB for ${what}. Split it.`);
    inspect?.(chunk);
  }
  return size;
}

/** Fills `target` with the stream's bytes from `start` on. */
export async function readInto<Target extends Uint8Array>(
  target: Target,
  stream: AsyncIterable<Uint8Array>,
  start: number = 0,
): Promise<Target> {
  let at = -start;
  for await (const chunk of stream) {
    if (at + chunk.length > 0)
      target.set(chunk.subarray(Math.max(0, -at), target.length - at), Math.max(0, at));
    at += chunk.length;
    if (at >= target.length) break;
  }
  return target;
}

/** All of a stream that can be read only once. Up to the limit is held before it is refused. */
export async function readWhole(
  name: string,
  stream: AsyncIterable<Uint8Array>,
  maxMib: number,
  what: string,
): Promise<Buffer<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  await sizeWithin(name, stream, maxMib, what, (chunk) => chunks.push(chunk));
  return Buffer.concat(chunks);
}
