/** A table of another format, as CSV. */
export interface Rewritten {
  open(): Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
  note?: string;
}

/** Remembers what was made of one source, the latest, for as long as that source lives. */
export class LastRewritten {
  #latest = new WeakMap<object, Rewritten>();

  async of(source: object, rewrite: () => Promise<Rewritten>): Promise<Rewritten> {
    const rewritten = this.#latest.get(source) ?? (await rewrite());
    this.#latest = new WeakMap([[source, rewritten]]);
    return rewritten;
  }
}
