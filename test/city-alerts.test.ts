import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { simulatedAreas, simulatedReports } from '../packages/cli/src/demo/simulated-reports.ts';
import { portentJson, scratch } from './support/portent.ts';
import { collect, PATIENT, servers } from './support/services.ts';

const file = scratch();
const serve = servers();
const SECRET = 'a-secret-of-some-length';
const NASTY = '<b>*.>\r\nBcc: thief@example.org';
const [mails, posts, queries] = [[], [], []];
const OPEN311 = Array.from({ length: 1500 }, (_, id) => ({
  service_request_id: id + 1,
  service_name: 'Pothole',
  requested_datetime: new Date(Date.now() - (id + 1) * 3_600_000).toISOString(),
}));

const smtp = new SMTPServer({
  disabledCommands: ['STARTTLS', 'AUTH'],
  disableReverseLookup: true,
  onData: async (stream, { envelope }, done) =>
    done(null, mails.push({ to: envelope.rcptTo.map(({ address }) => address), raw: await text(stream) })),
});
const http = createServer(async (request, response) => {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost');
  if (pathname === '/requests.json') {
    const [from, to] = ['start_date', 'end_date'].map((name) => Date.parse(searchParams.get(name)));
    queries.push(to - from);
    return response.end(
      JSON.stringify(
        OPEN311.filter(
          ({ requested_datetime: time }) => Date.parse(time) >= from && Date.parse(time) <= to,
        ).slice(0, 1000),
      ),
    );
  }
  posts.push({ path: pathname, headers: request.headers, body: await text(request), ms: performance.now() });
  if (pathname === '/hooks/busy' && postsTo('busy').length === 1)
    return response.writeHead(429, { 'Retry-After': '1' }).end();
  response.writeHead(pathname === '/hooks/broken' ? 500 : 200).end();
});
const postsTo = (name) => posts.filter(({ path }) => path === `/hooks/${name}`);

let server, origin;
const there = (...args) => portentJson([...args, '--server', server.grpc]);
beforeAll(async () => {
  await Promise.all([
    once(smtp.listen(0, '127.0.0.1'), 'listening'),
    once(http.listen(0, '127.0.0.1'), 'listening'),
  ]);
  origin = `http://127.0.0.1:${http.address().port}`;
  const delivery = [
    '--smtp',
    `smtp://127.0.0.1:${smtp.server.address().port}`,
    '--allow',
    `@city.example,${origin}/hooks`,
    '--retry-after',
    '200ms',
    '--max-attempts',
    4,
    '--digest-wait',
    '300ms',
  ];
  server = await serve([
    'ingest',
    'miner',
    'notifier',
    '--data',
    file('data'),
    '--kpi-interval',
    '300ms',
    '--open311',
    `polled=${origin}/requests.json`,
    ...delivery,
  ]);
});
afterAll(() => {
  smtp.close();
  http.close().closeAllConnections();
});

let nextId = 0;
const reports = (count, day, area, category) =>
  Array.from({ length: count }, () => ({
    id: String(++nextId),
    time: `2025-01-0${day}T12:00:00Z`,
    area,
    category,
  }));
const evaluations = async () =>
  (await server.operation.ListOperations({})).operations.filter(({ analysis }) => analysis === 'city-kpi');

/** Publishes, and waits until the city has been evaluated again. */
async function publish(batch, completeTime) {
  const before = (await evaluations()).length;
  await collect(server.ingest.PublishEvents([{ feed: 'town', reports: batch, completeTime }]));
  await expect
    .poll(async () => (await evaluations()).filter(({ done, error }) => done && !error).length, PATIENT)
    .toBe(before + 1);
}

async function inboxOf(id) {
  const notices = [];
  const request = { subscription: `subscriptions/${id}`, afterSequence: 0 };
  try {
    for await (const { alert } of server.notifier.WatchAlerts(request, AbortSignal.timeout(700)))
      notices.push(`${alert.status} ${alert.place ?? alert.district ?? 'city'} ${alert.topic ?? 'all'}`);
  } catch (error) {
    if (error.code !== 'cancelled') throw error;
  }
  return notices.sort();
}

test('when a period closes each gets its own alerts, and late reports correct them without a repeat', async () => {
  await there('upload', 'areas', file('areas.geojson', simulatedAreas()), '--kind', 'areas');
  await there(
    'cities',
    'set',
    'town',
    '--areas',
    'datasets/areas',
    '--period',
    'day',
    '--baseline',
    'previous',
    '--from',
    '2025-01-01',
    '--top-rules',
    0,
  );
  const subscribe = (id, filter, more) =>
    server.notifier.CreateSubscription({
      subscriptionId: id,
      subscription: { filter: { feed: 'town', ...filter }, ...more },
    });
  await there('subscribe', 'mayor', '--feed', 'town', '--role', 'mayor', '--email', 'mayor@city.example');
  await subscribe('west', {}, { role: 'district operator', rolePlace: 'west' });
  await subscribe('east', { scope: 'district/East' });
  await subscribe('abbey', { scope: 'area/Abbey Fields', leastSeverity: 'critical' });
  await subscribe('litter', { scope: 'area/Abbey Fields', topics: ['litter'] });
  for (const id of ['fine', 'busy', 'broken'])
    await subscribe(
      id,
      { scope: 'area/Abbey Fields', topics: [NASTY] },
      { webhook: { url: `${origin}/hooks/${id}`, secret: SECRET } },
    );

  const steady = (day) => [
    ...reports(10, day, 'Abbey Fields', 'litter'),
    ...reports(10, day, 'Harbour End', 'litter'),
  ];
  await publish([
    ...steady(1),
    ...reports(5, 1, 'Abbey Fields', NASTY),
    ...steady(2),
    ...reports(60, 2, 'ABBEY FIELDS', NASTY),
  ]);
  expect(await inboxOf('mayor')).toEqual([]);

  await publish([], '2025-01-02T23:59:59.999Z');
  const both = (place, status = 'firing') => [`${status} ${place} ${NASTY}`, `${status} ${place} all`];
  const inboxes = () => Promise.all(['mayor', 'west', 'east', 'abbey', 'litter'].map(inboxOf));
  expect(await inboxes()).toEqual([
    [...both('West'), ...both('city')],
    both('West'),
    [],
    both('Abbey Fields'),
    [],
  ]);
  const page = await (await fetch(server.http)).text();
  expect(page).toMatch(/<noscript>[^]*Abbey Fields[^]*&lt;b&gt;\*\.&gt;/);
  expect(page).not.toContain('<b>*');
  const dashboard = await (await fetch(new URL('/dashboard?feed=town', server.http))).text();
  const { places, baseline } = JSON.parse(/<div id="city"><script[^>]*>(.*?)<\/script>/.exec(dashboard)[1]);
  expect([baseline, places.some(({ name, rings }) => name === 'Abbey Fields' && rings)]).toEqual([
    'previous',
    true,
  ]);

  await publish(reports(1, 2, 'Abbey Fields', NASTY));
  expect(await inboxOf('abbey')).toEqual(both('Abbey Fields'));
  await expect
    .poll(
      () => [postsTo('fine').length, postsTo('busy').length, postsTo('broken').length, mails.length],
      PATIENT,
    )
    .toEqual([1, 2, 4, 1]);
});

test('a webhook is signed, waits as Retry-After asks, and only a broken one is retried, ever more slowly and visibly', async () => {
  const [{ headers, body }] = postsTo('fine');
  expect(headers['webhook-signature']).toBe(
    `v1,${createHmac('sha256', SECRET)
      .update(`${JSON.parse(body).id}.${headers['webhook-timestamp']}.${body}`)
      .digest('base64')}`,
  );
  const gaps = (name) =>
    postsTo(name)
      .slice(1)
      .map(({ ms }, at) => ms - postsTo(name)[at].ms);
  expect(gaps('busy')[0]).toBeGreaterThanOrEqual(1000);
  gaps('broken').forEach((gap, at) => expect(gap).toBeGreaterThanOrEqual(200 * 2 ** at));
  await expect
    .poll(async () => (await there('subscriptions', 'failures')).failures, PATIENT)
    .toMatchObject([{ subscription: 'subscriptions/broken', reason: 'HTTP 500', attempts: 4, gaveUp: true }]);
  expect(JSON.stringify(await there('subscriptions')) + server.log).not.toContain(SECRET);
});

test('one digest carries the alerts and their bars, and a category adds no header', () => {
  const [{ to, raw }] = mails;
  const unfolded = raw.replaceAll('=\r\n', '');
  expect(to).toEqual(['mayor@city.example']);
  expect(raw.split('\r\n\r\n')[0]).not.toMatch(/^Bcc:/m);
  const [alerts, charts] = unfolded.split('text/html')[1].split('All reports in the city (town)');
  expect(alerts.match(/>Before</g)).toHaveLength(4);
  expect(charts).toMatch(/The districts in 2025-01-02[^]*West[^]*East[^]*The categories/);
  expect(unfolded.split('text/html')[1]).not.toContain('<b>*');
});

test('an alert that late reports undo resolves, and is not told again when they bring it back', async () => {
  await publish(reports(55, 1, 'Abbey Fields', NASTY));
  await publish(reports(200, 2, 'Abbey Fields', NASTY));
  expect((await inboxOf('abbey')).map((notice) => notice.split(' ')[0])).toEqual([
    'firing',
    'firing',
    'resolved',
    'resolved',
  ]);
});

test('a destination off the allow-list is refused', async () => {
  const wishes = [
    { email: 'mayor@city.example.org' },
    { email: 'a@city.example, b@example.org' },
    ...['/hooks-too', '/hooks/../other'].map((path) => ({ webhook: { url: origin + path, secret: SECRET } })),
  ];
  for (const subscription of wishes)
    await expect(server.notifier.CreateSubscription({ subscriptionId: 'off', subscription })).rejects.toThrow(
      /allow-list/,
    );
});

test('the Open311 poller keeps to 90 days, and gets past 1,000 rows', async () => {
  await expect
    .poll(() => there('kpi', 'feeds/polled').then(({ reports: count }) => count, String), PATIENT)
    .toBe(1500);
  expect(Math.max(...queries)).toBeLessThanOrEqual(90 * 86_400_000);
});

test('--server gives the KPIs and the rules of a local run', async () => {
  const args = [
    'kpi',
    file('reports.csv', [...simulatedReports(1, 30_000)].join('')),
    '--areas',
    file('areas.geojson'),
    '--period',
    'month',
  ];
  expect(await there(...args)).toEqual(await portentJson(args));
});
