import { type OptionSchema, parseOptions } from '@portent/domain';
import { findSources, readOptions } from '@portent/ingest';
import type { Client, RequestOf, ResponseOf, Sent } from '@portent/runtime/client';

type Piece = Sent<RequestOf<'IngestService', 'UploadDataset'>>;

/** The options of a schema that were given, parsed. The services fill in the rest. */
export function givenOptions(schema: OptionSchema, given: object): object {
  return Object.fromEntries(
    Object.entries(parseOptions(schema, given)).filter(
      ([name]) => (given as Record<string, unknown>)[name] !== undefined,
    ),
  );
}

export async function uploadFiles(
  client: Client,
  head: Piece,
  paths: string[],
  given: object,
  signal?: AbortSignal,
): Promise<ResponseOf<'IngestService', 'UploadDataset'>> {
  const [options, sources] = [givenOptions(readOptions, given), await findSources(paths)];
  async function* pieces(): AsyncGenerator<Piece> {
    for (const [index, source] of sources.entries()) {
      yield { ...(index === 0 && { ...head, options }), fileName: source.name };
      for await (const content of source.open()) yield { content };
    }
  }
  return client.api('IngestService').UploadDataset(pieces(), signal);
}
