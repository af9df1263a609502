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
  const close = async (): Promise<unknown> => iterator.return?.();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* taken;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await close();
    }
  }
  return { head: Buffer.concat(taken), chunks: chunks(), close };
}
