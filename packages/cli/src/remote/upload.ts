import { explicitOf, type ExplicitOptions } from '@portent/domain';
import { findSources, readOptions } from '@portent/ingest';
import type { Client, RequestOf, ResponseOf, Sent } from '@portent/runtime/client';

type Piece = Sent<RequestOf<'IngestService', 'UploadDataset'>>;

export async function uploadFiles(
  client: Client,
  head: Piece,
  paths: string[],
  reading: ExplicitOptions<typeof readOptions>,
  signal?: AbortSignal,
): Promise<ResponseOf<'IngestService', 'UploadDataset'>> {
  const options = explicitOf(readOptions, reading);
  const sources = await findSources(paths);
  async function* pieces(): AsyncGenerator<Piece> {
    for (const [index, source] of sources.entries()) {
      yield {
        ...(index === 0 && { ...head, options }),
        fileName: source.name,
        pathInFolder: source.pathInFolder,
      };
      for await (const content of source.open()) yield { content };
    }
  }
  return client.api('IngestService').UploadDataset(pieces(), signal);
}
