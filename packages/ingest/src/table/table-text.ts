import { binaryFormatIn, decode } from '../files/decode.ts';
import type { Decoding } from '../files/decoding.ts';
import { jsonKindOf } from '../files/json.ts';
import type { Source } from '../files/source.ts';
import { binaryTable } from '../formats/binary.ts';
import { asCsv } from '../formats/csv-line.ts';
import { recordsTable } from '../formats/records.ts';
import type { TypedTable } from '../formats/typed-table.ts';

/** The table of a workbook, a Parquet file or JSON. Undefined for delimited text. */
export async function typedTable(source: Source, decoding: Decoding): Promise<TypedTable | undefined> {
  if ((await jsonKindOf(source, decoding)) !== undefined) return recordsTable(source, decoding);
  const format = await binaryFormatIn(source);
  return format && binaryTable(source, format, decoding);
}

/** A source of any format as delimited text, for readers of lines. `isJson` tells that its lines are not those of the file. */
export async function tableText(
  source: Source,
  decoding: Decoding,
): Promise<{ chunks: AsyncIterable<Uint8Array>; isJson: boolean }> {
  const typed = await typedTable(source, decoding);
  return { chunks: typed ? asCsv(typed) : decode(source, decoding), isJson: typed?.hasRecords ?? false };
}
