import { grouped, PortentError } from '@portent/domain';

export const MAX_DEPTH = 100;
const MAX_CONTAINERS = 10_000_000;
const [QUOTE, BACKSLASH, CLOSE_BRACE, OPEN_BRACE, CLOSE_BRACKET, OPEN_BRACKET] = Buffer.from('"\\}{][');

/** Follows the nesting of JSON as it streams by, and checks it before parsing, when a few bytes become many in memory. */
export class JsonStructure {
  depth = 0;
  #containers = 0;
  #isQuoted = false;
  /** 1 if the last chunk ended with a backslash. */
  #toSkip = 0;

  constructor(readonly name: string) {}

  add(bytes: Uint8Array): this {
    const { length } = bytes;
    let isQuoted = this.#isQuoted;
    let at = this.#toSkip;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) isQuoted = !isQuoted;
      else if (byte < OPEN_BRACKET) continue;
      else if (isQuoted) at += byte === BACKSLASH ? 1 : 0;
      else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) this.depth--;
      else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) this.#enter();
    }
    this.#isQuoted = isQuoted;
    this.#toSkip = at - length;
    return this;
  }

  #enter(): void {
    this.depth++;
    this.#containers++;
    if (this.depth > MAX_DEPTH)
      throw new PortentError('limit', `${this.name} is nested deeper than the limit of ${MAX_DEPTH} levels.`);
    if (this.#containers > MAX_CONTAINERS)
      throw new PortentError(
        'limit',
        `${this.name} is over the limit of ${grouped(MAX_CONTAINERS)} objects and lists in one document. Save it as JSON Lines.`,
      );
  }
}
