import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { afterAll, onTestFinished } from 'vitest';

export const token = (right) => `${right}-0123456789abcdef`;
export const bearer = (right) => ({ authorization: `Bearer ${token(right)}` });

/** A file of tokens with one for each right. The subscriber's subscription is `mine`. */
export const TOKENS = [
  ...['read', 'write', 'admin'].map((right) => `${right} ${token(right)}`),
  `subscribe ${token('subscribe')} mine`,
].join('\n');

/** Unlike fetch, it sends exactly these headers, and leaves the body as it came. */
export async function ask(url, { body, ...options } = {}) {
  const [response] = await once(request(url, options).end(body), 'response');
  const bytes = await buffer(response);
  return { status: response.statusCode, headers: response.headers, bytes, json: () => JSON.parse(bytes) };
}

/** Opens a stream of server-sent events. `events` grows as they come, and `ended` resolves at a clean end. */
export async function listen(url, headers = {}) {
  const [response] = await once(request(url, { headers }).end(), 'response');
  const close = () => response.destroy();
  onTestFinished(close);
  const events = [];
  let rest = '';
  response.setEncoding('utf8').on('data', (text) => {
    const blocks = (rest + text).split('\n\n');
    rest = blocks.pop();
    for (const block of blocks) {
      const fields = Object.fromEntries(block.split('\n').map((line) => line.split(/: (.*)/s)));
      events.push({ ...fields, ...(fields.data && { data: JSON.parse(fields.data) }) });
    }
  });
  const ended = new Promise((done) => response.on('end', done));
  const named = (name) => events.filter(({ event }) => event === name);
  return { status: response.statusCode, events, named, ended, close };
}

/** Gives a function that serves a handler on loopback until the test file ends, and gives its port. */
export function loopbackSites() {
  const sites = [];
  afterAll(() => sites.forEach((site) => site.close().closeAllConnections()));
  return async (handler) => {
    const site = createServer(handler).listen(0, '127.0.0.1');
    sites.push(site);
    await once(site, 'listening');
    return site.address().port;
  };
}
