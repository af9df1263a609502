import { MAX_ROW_BYTES } from '@portent/core-wasm';
import { PortentError } from '@portent/domain';
import { asBuffer } from './peek.ts';

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

/** The same bytes, in chunks that do not end in the middle of a line. */
export async function* wholeLines(name: string, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    let bytes = asBuffer(chunk);
    if (held.length > 0) {
      // Only the line that spans two chunks is copied.
      const rest = bytes.indexOf(LINE_FEED) + 1;
      if (rest > 0) yield Buffer.concat([held, bytes.subarray(0, rest)]);
      bytes = rest > 0 ? bytes.subarray(rest) : Buffer.concat([held, bytes]);
    }
    const end = bytes.lastIndexOf(LINE_FEED) + 1 || bytes.lastIndexOf(CARRIAGE_RETURN, -2) + 1;
    held = bytes.subarray(end);
    if (held.length > MAX_ROW_BYTES)
      throw new PortentError(
        'limit',
        `${name} has a line that is longer than the limit of 4 MiB. Check the line ends.`,
      );
    if (end > 0) yield bytes.subarray(0, end);
  }
  if (held.length > 0) yield held;
}
