// A large result travels as several messages, which merge as protobuf has it: lists join, and messages merge.
type Fields = Record<string, unknown>;

/** Lists are cut only this deep: in a result's fields, and in theirs. */
const DEPTH = 2;
const PIECE_BYTES = 2 ** 20;
const SAMPLED_ENTRIES = 16;

function isList(value: unknown): value is unknown[] {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function isMessage(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !isList(value);
}

function entriesPerPiece(list: unknown[]): number {
  let bytes = 0;
  for (let sample = 0; sample < SAMPLED_ENTRIES && list.length > 0; sample++) {
    const entry = list[Math.floor((sample * list.length) / SAMPLED_ENTRIES)];
    bytes += entry instanceof Uint8Array ? entry.length : JSON.stringify(entry).length + 8;
  }
  return Math.max(1, Math.floor((PIECE_BYTES * SAMPLED_ENTRIES) / (bytes + 1)));
}

/** The first piece has all but the long lists. Each later one has about a mebibyte of one list. */
export function* piecesOf(message: Fields, depth: number = DEPTH): Generator<Fields> {
  const first: Fields = {};
  const rest: Iterable<Fields>[] = [];
  function* slices(name: string, list: unknown[], size: number): Generator<Fields> {
    for (let at = 0; at < list.length; at += size) yield { [name]: list.slice(at, at + size) };
  }
  function* nested(name: string, pieces: Iterable<Fields>): Generator<Fields> {
    for (const piece of pieces) yield { [name]: piece };
  }
  for (const [name, value] of Object.entries(message)) {
    if (isList(value) && value.length > entriesPerPiece(value) / 8)
      rest.push(slices(name, value, entriesPerPiece(value)));
    else if (isMessage(value) && depth > 1) {
      const pieces = piecesOf(value, depth - 1);
      first[name] = pieces.next().value;
      rest.push(nested(name, pieces));
    } else first[name] = value;
  }
  yield first;
  for (const pieces of rest) yield* pieces;
}

/** Adds a later piece's lists to the first piece. */
export function mergePiece(whole: Fields, piece: Fields, depth: number = DEPTH): void {
  for (const [name, value] of Object.entries(piece)) {
    if (isList(value)) for (const entry of value) (whole[name] as unknown[]).push(entry);
    else if (isMessage(value) && depth > 1) mergePiece(whole[name] as Fields, value, depth - 1);
  }
}
