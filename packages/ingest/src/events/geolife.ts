import { decode } from '../files/decode.ts';
import type { Decoding } from '../files/decoding.ts';
import { wholeLines } from '../files/lines.ts';
import type { Source } from '../files/source.ts';

const PLT_HEADER_LINES = 6;

/** The person of a Geolife track, whose path is PERSON/Trajectory/NAME.plt. */
export function personOf({ name }: Source): string | undefined {
  if (!/\.plt(\.gz)?$/i.test(name)) return undefined;
  const folders = name.split(/[\\/]/).slice(0, -1);
  return folders.findLast((folder) => !/^trajectory$/i.test(folder)) ?? name;
}

/** Line for line, so that messages give the right line numbers. */
export function trackAsCsv(source: Source, decoding: Decoding): Source {
  async function* open(): AsyncGenerator<Uint8Array> {
    let isFirst = true;
    for await (const lines of wholeLines(source.name, decode(source, decoding))) {
      const header = `${'\n'.repeat(PLT_HEADER_LINES - 1)}lat,lon,zero,altitude,days,date,time\n`;
      yield isFirst
        ? Buffer.from(
            lines.toString().replace(new RegExp(`^(.*(\\r\\n?|\\n|$)){${PLT_HEADER_LINES}}`), header),
          )
        : lines;
      isFirst = false;
    }
  }
  return { name: source.name, open };
}
