import { decode } from '../files/decode.ts';
import type { Decoding } from '../files/decoding.ts';
import { jsonKindOf } from '../files/json.ts';
import type { Source } from '../files/source.ts';
import { recordsAsCsv } from '../formats/records.ts';

/** A source of any format as delimited text. `isJson` tells that its lines are not those of the file. */
export async function tableText(
  source: Source,
  decoding: Decoding,
): Promise<{ chunks: AsyncIterable<Uint8Array>; isJson: boolean }> {
  const isJson = (await jsonKindOf(source, decoding)) !== undefined;
  return { chunks: (isJson ? recordsAsCsv : decode)(source, decoding), isJson };
}
