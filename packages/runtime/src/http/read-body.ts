import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { PortentError } from '@portent/domain';
import type { HttpRequest } from './route.ts';

/** The whole body of a request, unzipped. The limit holds both before and after that. */
export async function readBody({ headers, body }: HttpRequest, maxBytes: number): Promise<Buffer> {
  const tooLarge = (): PortentError =>
    new PortentError('limit', `The request is larger than the limit of ${maxBytes / 2 ** 20} MiB.`);
  if (Number(headers['content-length']) > maxBytes) throw tooLarge();
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of body) {
      length += chunk.length;
      if (length > maxBytes) break;
      chunks.push(chunk);
    }
  } catch (cause) {
    throw new PortentError('cancelled', 'The caller left.', { cause });
  }
  if (length > maxBytes) throw tooLarge();
  const bytes = Buffer.concat(chunks);
  if (headers['content-encoding'] !== 'gzip' || length === 0) return bytes;
  return promisify(gunzip)(bytes, { maxOutputLength: maxBytes }).catch((cause: NodeJS.ErrnoException) => {
    if (cause.code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge();
    throw new PortentError('input', 'The body is not valid gzip.', { cause });
  });
}
