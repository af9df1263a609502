import { grouped, PortentError } from '@portent/domain';

export const MAX_DEPTH = 100;
const MAX_CONTAINERS = 10_000_000;

/** Follows the nesting of JSON as it streams by, and checks it before parsing, when a few bytes become many in memory. */
export class JsonStructure {
  depth = 0;
  #containers = 0;
  #isQuoted = false;
  /** 1 if the last chunk ended with a backslash. */
  #toSkip = 0;

  constructor(readonly name: string) {}

  add(bytes: Uint8Array): this {
    // These are local because the bundler makes variables of a module's constants, which the loop would load for each byte.
    const QUOTE = 0x22;
    const BACKSLASH = 0x5c;
    const OPEN_BRACKET = 0x5b;
    const CLOSE_BRACKET = 0x5d;
    const OPEN_BRACE = 0x7b;
    const CLOSE_BRACE = 0x7d;
    const { length } = bytes;
    let isQuoted = this.#isQuoted;
    let at = this.#toSkip;
    while (at < length) {
      while (isQuoted && at < length) {
        const byte = bytes[at++];
        if (byte === QUOTE) isQuoted = false;
        else if (byte === BACKSLASH) at++;
      }
      if (at >= length) break;
      const byte = bytes[at++];
      if (byte === QUOTE) isQuoted = true;
      else if (byte < OPEN_BRACKET) continue;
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
