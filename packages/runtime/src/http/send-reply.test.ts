import { once } from 'node:events';
import { createServer, get, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { writeBody } from './send-reply.ts';

test('little is buffered for a reader that has stopped, and then it is cut off', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  get({ host: '127.0.0.1', port }, (reply) => reply.pause().on('error', () => {}));
  const [, response] = (await once(server, 'request')) as [unknown, ServerResponse];
  const left = new AbortController();
  response.on('close', () => left.abort());

  const piece = 'x'.repeat(2 ** 12);
  let mostBuffered = 0;
  const endless = async (send: (text: string) => Promise<void>): Promise<void> => {
    while (!left.signal.aborted) {
      const sent = send(piece);
      mostBuffered = Math.max(mostBuffered, response.writableLength);
      await sent;
    }
  };
  await writeBody(response, endless, left.signal, 200);
  expect(response.destroyed).toBe(true);
  expect(mostBuffered).toBeLessThan(response.writableHighWaterMark + 2 * piece.length);
});
