import { request } from 'node:http';
import { beforeAll, describe, expect, test } from 'vitest';
import { browser, hasBrowser } from '../support/browser.ts';
import { ask, loopbackSites, token, TOKENS } from '../support/http.ts';
import { scratch } from '../support/portent.ts';
import { PATIENT, servers } from '../support/services.ts';

// Browsers send Sec-Fetch-Site to loopback but not to these names, which stand for hosts on a plain HTTP network.
const open = browser(['--host-resolver-rules=MAP *.test 127.0.0.1', '--no-proxy-server']);
const file = scratch();
const serve = servers();
const site = loopbackSites();
const CREATE_SILENCE = '/portent.v1.NotifierService/CreateSilence';
const SILENCE = '{"duration":"60s"}';

const portents = {};
let otherPort;
beforeAll(async () => {
  portents.open = await serve(['notifier', '--data', file('data'), '--public-url', 'http://named.test']);
  portents.guarded = await serve([
    'notifier',
    '--nats',
    portents.open.nats,
    '--tokens',
    file('tokens', TOKENS),
  ]);
  otherPort = await site((_, response) => response.setHeader('content-type', 'text/html').end('<body>'));
});

const silences = async () => (await portents.open.notifier.ListSilences({})).silences.length;

/** A reverse proxy that records the status of each reply. `rewrite` gives the headers that it changes. */
async function proxyTo({ http }, rewrite = () => ({})) {
  const replies = [];
  const port = await site((incoming, outgoing) => {
    const { method, url } = incoming;
    const headers = { ...incoming.headers, ...rewrite(incoming.headers) };
    const forwarded = request(http + url, { method, headers }, (reply) => {
      replies.push({ method, url, status: reply.statusCode, sent: headers, headers: reply.headers });
      reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers));
    });
    incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
  });
  return { port, replies };
}

/** Opens a page of Portent. The browser keeps the password, as it does after its prompt. */
async function signIn(origin) {
  const { page } = await open(`${origin.replace('//', `//me:${token('admin')}@`)}/v1/alerts`);
  await page.goto(`${origin}/v1/alerts`);
  return page;
}

function useOwnPage(page) {
  return page.evaluate(
    async ([path, body]) => {
      const headers = { 'content-type': 'application/json' };
      const replies = [await fetch(path, { method: 'POST', headers, body }), await fetch('/v1/feeds/a/plan')];
      return replies.map(({ status }) => status);
    },
    [CREATE_SILENCE, SILENCE],
  );
}
/** The silence is made, and the plan gets as far as finding that its feed has no forecasts. */
const WORKS = [200, 404];

/** Runs in a page of another origin. Gives what it could read. */
async function tryEverything([target, path, body]) {
  const post = { method: 'POST', credentials: 'include', body };
  const read = (reply) => reply.then((response) => response.text()).catch(() => '');
  const add = (tag, properties) =>
    document.body.appendChild(Object.assign(document.createElement(tag), properties));
  const settled = (element) => new Promise((done) => (element.onload = element.onerror = done));
  const texts = [
    await read(fetch(target + path, { ...post, headers: { 'content-type': 'application/json' } })),
    await read(fetch(target + path, { ...post, mode: 'no-cors' })),
    await read(fetch(target + path, { ...post, mode: 'no-cors', body: new Blob([body]) })),
    await read(fetch(target + path, { ...post, mode: 'no-cors', referrerPolicy: 'no-referrer' })),
    await read(fetch(`${target}/v1/feeds/a/plan?vans=2`, { credentials: 'include', mode: 'no-cors' })),
    await read(fetch(`${target}/v1/alerts`, { credentials: 'include' })),
    await new Promise((done) => {
      const source = new EventSource(`${target}/v1/events`, { withCredentials: true });
      source.onopen = () => done('events');
      source.onerror = () => done(source.close() ?? '');
    }),
  ];
  await settled(add('img', { referrerPolicy: 'no-referrer', src: `${target}/v1/feeds/a/plan?vans=3` }));
  const withoutOrigin = `<form method=post enctype=text/plain action="${target}${path}"></form>
    <script>document.forms[0].submit()</script>`;
  add('iframe', { src: `data:text/html,${encodeURIComponent(withoutOrigin)}` });
  for (const enctype of ['text/plain', 'application/x-www-form-urlencoded', 'multipart/form-data']) {
    add('iframe', { name: enctype });
    const form = add('form', { method: 'post', action: target + path, enctype, target: enctype });
    // As plain text, this field is a valid request.
    form.append(add('input', { name: '{"duration":"60s","comment":"', value: '"}' }));
    form.submit();
  }
  return texts.join('');
}
/** Three by fetch, and four by form. */
const POSTS_SENT = 7;

describe.skipIf(!hasBrowser)('in Chromium', () => {
  test.each([
    ['another port on loopback', 'open', '127.0.0.1', '127.0.0.1'],
    ['another site', 'open', '127.0.0.1', 'localhost'],
    ['another port, with a cached password', 'guarded', '127.0.0.1', '127.0.0.1'],
    ['a plain HTTP network', 'open', 'named.test', 'other.test'],
    ['a plain HTTP network, with a cached password', 'guarded', 'portent.test', 'portent.test'],
  ])('a page on %s changes and reads nothing', async (_, which, ownName, otherName) => {
    const { port, replies } = await proxyTo(portents[which]);
    const target = `http://${ownName}:${port}`;
    const page = await signIn(target);
    expect(await useOwnPage(page)).toEqual(WORKS);
    const before = await silences();

    await page.goto(`http://${otherName}:${otherPort}/`);
    replies.length = 0;
    expect(await page.evaluate(tryEverything, [target, CREATE_SILENCE, SILENCE])).toBe('');
    await expect
      .poll(() => replies.filter(({ method }) => method === 'POST'), PATIENT)
      .toHaveLength(POSTS_SENT);
    const follow = async (path) => {
      await page.goto(`http://${otherName}:${otherPort}/`);
      await page.evaluate((url) => (location.href = url), target + path);
      await page.waitForURL(target + path);
      return page.content();
    };
    expect(await follow('/v1/feeds/a/plan?vans=4')).toContain('permission_denied');
    const tried = replies.filter(({ url }) => url !== '/favicon.ico');
    expect(tried.filter(({ status }) => status !== 403)).toEqual([]);
    expect(tried.map(({ sent }) => sent.origin)).toContain('null');
    expect(tried.some(({ method, sent }) => method === 'POST' && sent.authorization)).toBe(
      which === 'guarded',
    );
    expect(replies.flatMap(({ headers }) => Object.keys(headers)).join()).not.toContain('access-control');
    expect(await silences()).toBe(before);
    // A link to something that only reads may be followed.
    expect(await follow('/v1/alerts')).toContain('"alerts"');
  });

  test('a page whose own name now points at Portent changes and reads nothing', async () => {
    const before = await silences();
    const { page } = await open(portents.open.http.replace('127.0.0.1', 'rebound.test'));
    expect(await useOwnPage(page)).toEqual([403, 403]);
    expect(await page.evaluate(async () => (await fetch('/v1/alerts')).status)).toBe(403);
    expect(await silences()).toBe(before);
  });

  test('only a page of its own origin may frame it', async () => {
    const target = portents.open.http.replace('127.0.0.1', 'named.test');
    const framedText = async (url) => {
      const { page } = await open(url);
      await page.evaluate((src) => {
        const frame = document.body.appendChild(Object.assign(document.createElement('iframe'), { src }));
        return new Promise((done) => (frame.onload = done));
      }, `${target}/v1/alerts`);
      return page.frames()[1].content();
    };
    expect(await framedText(`${target}/v1/alerts`)).toContain('"alerts"');
    expect(await framedText(`http://other.test:${otherPort}/`)).not.toContain('"alerts"');
  });

  test.each([
    ['on loopback', 'localhost', () => ({})],
    ['that names the host it was asked for', 'proxy.test', ({ host }) => ({ 'x-forwarded-host': host })],
  ])('its own pages work behind a proxy %s', async (_, name, added) => {
    const { host } = new URL(portents.guarded.http);
    const { port } = await proxyTo(portents.guarded, (headers) => ({ host, ...added(headers) }));
    expect(await useOwnPage(await signIn(`http://${name}:${port}`))).toEqual(WORKS);
  });
});

test.each([
  ['a program', {}, 200],
  ['a proxy that hides its name, given as --public-url', { origin: 'http://named.test' }, 200],
  ['a proxy that hides a name that was not given', { origin: 'http://other.test' }, 403],
  ['the origin null', { origin: 'null' }, 403],
])('a call from %s is judged by its origin', async (_, more, status) => {
  const headers = { 'content-type': 'application/json', ...more };
  const reply = await ask(portents.open.http + CREATE_SILENCE, { method: 'POST', headers, body: SILENCE });
  expect(reply.status).toBe(status);
});
