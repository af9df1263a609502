import { gunzipSync } from 'node:zlib';
import { connect } from 'nats';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ask, bearer, listen, token, TOKENS } from '../support/http.ts';
import { scratch } from '../support/portent.ts';
import { collect, PATIENT, servers } from '../support/services.ts';

// Only ingest and the notifier run until the last tests, so what the classifier would store is written here.
const file = scratch();
const serve = servers();
const STATION = 'Kaia/øst 1';
const NOON = '2025-06-03T12:00:00Z';

let server;
let nats;
beforeAll(async () => {
  const flags = ['--data', file('data'), '--tokens', file('tokens', TOKENS), '--max-streams', 3];
  server = await serve(['ingest', 'notifier', ...flags], { secrets: { token: token('admin') } });
  nats = await connect({ servers: server.nats });
  const readings = [
    { station: STATION, time: '2025-06-02T11:00:00Z', bikes: 9, docks: 1 },
    { station: STATION, time: '2025-06-03T11:45:00Z', outOfService: true, docks: 0 },
    { station: STATION, time: NOON, bikes: 2, docks: 8 },
  ];
  await collect(server.ingest.PublishEvents(['city', 'quiet'].map((feed) => ({ feed, readings }))));
});
afterAll(() => nats.close());

const get = (path, headers = {}, method = 'GET') =>
  ask(server.http + path, { method, headers: { ...bearer('read'), ...headers } });
const store = async (subject, value) => (await nats.jetstream().publish(subject, JSON.stringify(value))).seq;

function forecastOf(station, at, empty) {
  const probabilities = { empty, normal: 1 - empty, full: 0 };
  const times = { at, readAt: at, validAt: at, emptyAt: null, fullAt: null };
  const state = { bikes: 2, docks: 8, now: 'normal', state: 'normal', because: [], outlook: [] };
  return { station, name: null, lat: null, lon: null, probabilities, ...times, ...state };
}

function storePart(subject, at, part, parts, forecasts = []) {
  const head = {
    version: 1,
    feed: subject.split('.')[1],
    model: 'queue',
    timezone: 'UTC',
    windowSequence: 1,
  };
  return store(`portent.${subject}`, { ...head, at, part, parts, forecasts, unknownStations: [] });
}

describe('the routes of feeds', () => {
  test('a feed is described as over gRPC, and a station by its last day', async () => {
    const { feeds } = (await get('/v1/feeds')).json();
    expect(feeds.map(({ id }) => id)).toEqual(['city', 'quiet']);
    const described = await server.client.api('FeedService').GetFeed({ name: 'feeds/city' });
    expect((await get('/v1/feeds/city')).json()).toEqual({ ...described, lagSeconds: expect.any(Number) });
    expect((await get(`/v1/feeds/city/stations/${encodeURIComponent(STATION)}`)).json().readings).toEqual([
      { time: '2025-06-03T11:45:00Z', bikes: null, docks: 0 },
      { time: NOON, bikes: 2, docks: 8 },
    ]);
    expect((await get('/v1/feeds/city/score')).json()).toMatchObject({ samples: 0, model: { brier: null } });
  });

  test('the parts of an outlook come as one, and as GeoJSON with the longitude first', async () => {
    const placed = { ...forecastOf('a', NOON, 0.95), lat: 59.9, lon: 10.7 };
    const others = Array.from({ length: 20 }, (_, index) => forecastOf(`b${index}`, NOON, 0));
    await storePart('forecasts.city', NOON, 0, 2, [placed]);
    await storePart('forecasts.city', NOON, 1, 2, others);
    expect((await get('/v1/feeds/city/forecasts')).json()).toMatchObject({
      at: NOON,
      forecasts: [placed, ...others],
    });
    const geoJson = await get('/v1/feeds/city/forecasts.geojson');
    expect(geoJson.headers['content-type']).toBe('application/geo+json');
    expect(geoJson.json().features.slice(0, 2)).toMatchObject([
      { geometry: { type: 'Point', coordinates: [10.7, 59.9] }, properties: { station: 'a', bikes: 2 } },
      { geometry: null },
    ]);
  });

  test('a large body is gzipped for those who accept that, and HEAD gives its length', async () => {
    const path = '/v1/feeds/city/forecasts';
    const plain = await get(path, { 'accept-encoding': 'br, gzip;q=0' });
    expect(gunzipSync((await get(path, { 'accept-encoding': 'br, gzip' })).bytes)).toEqual(plain.bytes);
    const head = await get(path, {}, 'HEAD');
    expect([head.bytes.length, Number(head.headers['content-length'])]).toEqual([0, plain.bytes.length]);
  });

  test('alerts are those of ListAlerts, and parameters select among them', async () => {
    const alertsAt = async (query) => (await get(`/v1/alerts${query}`)).json().alerts;
    await expect
      .poll(() => alertsAt('?feed=city&kinds=forecast,kpi'), PATIENT)
      .toMatchObject([{ place: 'a' }]);
    expect(await alertsAt('')).toEqual((await server.notifier.ListAlerts({})).alerts);
    expect(await alertsAt('?least-severity=critical&places=a')).toHaveLength(1);
    expect(await alertsAt('?feed=quiet')).toEqual([]);
  });

  test.each([
    ['/v1/feeds/nowhere', 404, /no feeds\/nowhere/],
    ['/v1/feeds/nowhere/score', 404, /no feeds\/nowhere/],
    ['/v1/feeds/quiet/forecasts', 404, /no forecasts yet/],
    ['/v1/feeds/*/forecasts', 400, /feed must be/],
    ['/v1/feeds/city/stations/%E0', 400, /percent-encoded/],
    ['/v1/feeds/city/plan?vans=2', 403, /right to write/],
    ['/v1/alerts?kind=kpi', 400, /There are: feed, kinds, least-severity/],
    ['/v1/alerts?kinds=storm', 400, /"storm"/],
    ['/v1/alerts?feed=a&feed=b', 400, /twice/],
    ['/v1/events?after=soon', 400, /whole number/],
    ['/v1/events?subscription=nobody', 404, /subscriptions\/nobody/],
    ['/v2', 404, /\/v1\/feeds\/FEED\/plan/],
  ])('%s gets %i, with the reason', async (path, status, message) => {
    const reply = await get(path);
    expect([reply.status, reply.json().message]).toEqual([status, expect.stringMatching(message)]);
  });

  test('another method gets 405, and a token too weak to read gets nothing', async () => {
    expect(await get('/v1/feeds', {}, 'DELETE')).toMatchObject({
      status: 405,
      headers: { allow: 'GET, HEAD' },
    });
    expect((await get('/portent.v1.NotifierService/ListAlerts')).headers.allow).toBe('POST');
    const ofFeed = ['', '/forecasts', '/forecasts.geojson', '/plan', '/score', '/stations/a'];
    for (const path of [
      '/',
      '/v1/alerts',
      '/v1/events',
      '/v1/feeds',
      ...ofFeed.map((end) => `/v1/feeds/city${end}`),
    ])
      expect([
        (await get(path, bearer('subscribe'))).status,
        (await get(path, bearer('wrong'))).status,
      ]).toEqual([403, 401]);
  });

  test('without a classifier, the plan says so', async () => {
    const reply = await get('/v1/feeds/city/plan');
    expect([reply.status, reply.json().message]).toEqual([
      503,
      expect.stringMatching(/No classifier is running/),
    ]);
  });
});

describe('the stream of events', () => {
  const open = (query = '', headers = {}) =>
    listen(`${server.http}/v1/events${query}`, { ...bearer('read'), ...headers });
  const notice = (id, feed) => ({
    id,
    data: { title: 'two\nlines', feed, endReason: null, acknowledgeTime: null, acknowledgedBy: null },
  });
  const tell = (id, feed) => store(`portent.alerts.kpi.info.${feed}._._._`, notice(id, feed));
  const idsIn = (stream) => stream.named('notice').map(({ data }) => data.id);

  test('it has new notices, and resumes after the last id even if that came before any notice', async () => {
    await tell('old', 'north');
    const [all, north] = [await open(), await open('?feed=north')];
    const sequences = [await tell('first', 'south'), await tell('second', 'north')];
    await expect.poll(() => [idsIn(all), idsIn(north)], PATIENT).toEqual([['first', 'second'], ['second']]);
    expect(north.named('notice')).toEqual([
      { event: 'notice', id: `${sequences[1]}`, data: notice('second', 'north') },
    ]);
    north.close();
    await tell('missed', 'north');
    const resumed = await open('?feed=north&after=0', { 'last-event-id': north.events[0].id });
    await expect.poll(() => idsIn(resumed), PATIENT).toEqual(['second', 'missed']);
  });

  test('it tells of an outlook once its last part is stored, at a tick or between two', async () => {
    const stream = await open();
    const told = () => stream.named('forecasts').map(({ data }) => data);
    await storePart('forecasts.south', NOON, 0, 2);
    await storePart('latest.north', NOON, 0, 1);
    await expect.poll(told, PATIENT).toEqual([{ feed: 'north', at: NOON, model: 'queue' }]);
    await storePart('forecasts.south', NOON, 1, 2);
    await expect.poll(told, PATIENT).toMatchObject([{ feed: 'north' }, { feed: 'south' }]);
  });

  test("a subscriber's token reaches its own inbox and nothing else", async () => {
    for (const subscriptionId of ['mine', 'theirs'])
      await server.notifier.CreateSubscription({ subscriptionId });
    expect((await get('/v1/events?subscription=theirs', bearer('subscribe'))).status).toBe(403);
    const [mine, all] = [await open('?subscription=mine', bearer('subscribe')), await open()];
    await tell('public', 'north');
    await store('portent.inboxes.theirs', notice('theirs', 'north'));
    await storePart('latest.north', NOON, 0, 1);
    await expect.poll(() => all.named('forecasts'), PATIENT).toHaveLength(1);
    await store('portent.inboxes.mine', notice('mine', 'north'));
    await expect.poll(() => mine.events.slice(1), PATIENT).toMatchObject([{ data: { id: 'mine' } }]);
  });

  test('a token may hold only so many open, and gets a place back when one closes', async () => {
    const writer = bearer('write');
    const streams = [];
    while (streams.length < 4) streams.push(await open('', writer));
    expect(streams.map(({ status }) => status)).toEqual([200, 200, 200, 429]);
    expect((await open()).status).toBe(200);
    streams[0].close();
    await expect.poll(async () => (await open('', writer)).status, PATIENT).toBe(200);
  });

  test('it ends cleanly when its server drains, without holding that up', async () => {
    const replica = await serve(['notifier', '--nats', server.nats, '--drain-time', '1h']);
    const stream = await listen(`${replica.http}/v1/events`);
    expect(await replica.stop()).toBe(0);
    await stream.ended;
  });
});

describe('the plan, with a classifier in another process', () => {
  beforeAll(() => serve(['classifier', '--nats', server.nats]));
  const plan = async (query) => (await get(`/v1/feeds/city/plan${query}`, bearer('write'))).json();
  const operations = async () =>
    (await server.operation.ListOperations({})).operations.filter(({ analysis }) => analysis === 'plan');

  test('a reader gets the default one, and those who ask the same share an operation', async () => {
    expect((await get('/v1/feeds/city/plan')).json()).toMatchObject({
      at: NOON,
      until: '2025-06-03T16:00:00Z',
      stations: [{ station: STATION, bikes: 2, capacity: 10 }],
    });
    const before = (await operations()).length;
    const [one, other] = await Promise.all([plan('?for=3h&van-capacity=5'), plan('?vanCapacity=5&for=3h')]);
    expect([one.until, other]).toEqual(['2025-06-03T15:00:00Z', one]);
    expect(await operations()).toHaveLength(before + 1);
  });

  test.each([
    ['?vans=many', /^vans must be a whole number/],
    ['?trucks=2', /^trucks is no option of a plan. There are: for, vans, van-capacity/],
  ])('%s is refused', async (query, message) => {
    expect(await plan(query)).toMatchObject({
      code: 'invalid_argument',
      message: expect.stringMatching(message),
    });
  });
});

describe('the start', () => {
  test('the line "ready" of the log names the console and the polled feeds', () => {
    const lines = server.log
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines.find(({ msg }) => msg === 'ready')).toMatchObject({ console: `${server.http}/`, feeds: [] });
  });

  test('a terminal is told the same in words', async () => {
    const asTerminal = 'data:text/javascript,process.stderr.isTTY=true';
    const flags = ['--nats', server.nats, '--gbfs', `polled=${server.http}/gbfs.json?key=secret`];
    const env = { NODE_OPTIONS: `--import=${asTerminal}`, PORTENT_PUBLIC_URL: 'https://bikes.example' };
    const started = await serve(['ingest', 'notifier', ...flags], { env });
    await expect
      .poll(() => started.log, PATIENT)
      .toContain('\nThe console is at https://bikes.example/\nPolling the feed polled.\n');
    await started.stop();
  });
});
