import { decode, headOf } from '../files/decode.ts';
import type { Decoding } from '../files/decoding.ts';
import { wholeLines } from '../files/lines.ts';
import type { Source } from '../files/source.ts';

/** A log of Tstat, whose header is like `#15#c_ip:1 c_port:2`, as TSV. Any other source stays as it is. */
export async function tstatAsTsv(source: Source, decoding: Decoding): Promise<Source> {
  if (!/^#(\d+#)?\w+:1 /.test(await headOf(source, decoding, 64))) return source;
  async function* open(): AsyncGenerator<Uint8Array> {
    let isFirst = true;
    for await (const lines of wholeLines(source.name, decode(source, decoding))) {
      const text = isFirst
        ? lines.toString().replace(/^.*/, (header) => header.replace(/^#(\d+#)?|:\d+/g, ''))
        : lines.toString();
      isFirst = false;
      yield Buffer.from(text.replace(/ -(?= |$)/gm, ' ?').replaceAll(' ', '\t'));
    }
  }
  return { name: source.name, open };
}
