import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { BodyWriter, HttpReply } from './route.ts';

const DEFAULT_HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy': "frame-ancestors 'self'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'SAMEORIGIN',
  Vary: 'Accept-Encoding',
};

/** A smaller body fits in one packet as it is. */
const GZIP_FROM_BYTES = 1400;
const STALL_MS = 30_000;

function acceptsGzip({ headers }: IncomingMessage): boolean {
  const accepted = String(headers['accept-encoding'] ?? '').split(',');
  return accepted.some((entry) => /^\s*gzip\s*(;|$)/i.test(entry) && !/;\s*q=0(\.0*)?\s*$/i.test(entry));
}

/**
 * Each write waits until the socket has room, so a slow reader holds back its own stream and little is buffered for it.
 * One that takes nothing for `stallMs` is cut off.
 */
export async function writeBody(
  response: ServerResponse,
  writer: BodyWriter,
  signal: AbortSignal,
  stallMs: number = STALL_MS,
): Promise<void> {
  // A caller that is too late for a draining server still gets the head, and so knows to come again.
  response.flushHeaders();
  await writer(async (text) => {
    if (signal.aborted || response.write(text)) return;
    const stalled = setTimeout(() => response.destroy(), stallMs);
    await once(response, 'drain', { signal }).catch(() => {});
    clearTimeout(stalled);
  });
  if (response.writableNeedDrain) response.destroy();
  else response.end();
}

export async function sendReply(
  request: IncomingMessage,
  response: ServerResponse,
  { status = 200, contentType, headers, body }: HttpReply,
  signal: AbortSignal,
): Promise<void> {
  response.statusCode = status;
  for (const [name, value] of Object.entries({ ...DEFAULT_HEADERS, 'Content-Type': contentType, ...headers }))
    response.setHeader(name, value);
  if (typeof body === 'function') {
    if (request.method === 'HEAD') response.end();
    else await writeBody(response, body, signal);
    return;
  }
  const isCompressed = Buffer.byteLength(body) >= GZIP_FROM_BYTES && acceptsGzip(request);
  // zlib works on a thread of its own.
  const sent = isCompressed ? await promisify(gzip)(body) : body;
  if (isCompressed) response.setHeader('Content-Encoding', 'gzip');
  response.setHeader('Content-Length', Buffer.byteLength(sent));
  response.end(sent);
}
