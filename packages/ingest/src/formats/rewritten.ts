/** A table of another format, as CSV. */
export interface Rewritten {
  open(): Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
  note?: string;
}
