const CHUNK_LENGTH = 2 ** 16;

/** Joins small pieces of text, since each costs its reader a call. Bytes pass as they are. */
export function* inChunks<Piece extends string | Uint8Array>(
  pieces: Iterable<Piece>,
  length: number = CHUNK_LENGTH,
): Generator<string | Piece> {
  let chunk = '';
  for (const piece of pieces) {
    if (typeof piece === 'string') chunk += piece;
    if (typeof piece === 'string' && chunk.length < length) continue;
    yield chunk;
    chunk = '';
    if (typeof piece !== 'string') yield piece;
  }
  yield chunk;
}
