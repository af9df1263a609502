import { readFileSync } from 'node:fs';
import { parseOptions } from '@portent/domain';
import { fileSource, readingsOptions, readReadings } from '@portent/ingest';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { gbfsServer } from '../support/gbfs.ts';
import { portent, portentJson, scratch } from '../support/portent.ts';
import { collect, PATIENT, servers } from '../support/services.ts';

const file = scratch();
const serve = servers();
const KEY = 'secret,key:1';
const START_MS = Date.parse('2021-06-01T06:00:00Z');
const STEP_MS = 900_000;
const STATIONS = [
  { id: '007', name: 'Quay, "north"', lat: 59.91, lon: 10.75 },
  { id: 'b', name: 'Bjørvika', lat: 59.92, lon: 10.76 },
  { id: 'hub', name: 'Hub', lat: 59.93, lon: 10.74, is_virtual_station: true },
];
const timeOf = (step) => new Date(START_MS + step * STEP_MS).toISOString().replace('.000', '');
/** The station b is closed in every seventh snapshot, and the hub counts no docks. */
const snapshot = (step) => ({
  timeMs: START_MS + step * STEP_MS,
  stations: [
    { id: '007', bikes: step % 11, docks: 10 - (step % 11) },
    { id: 'b', bikes: step % 5, docks: 9 - (step % 5), isOpen: step % 7 !== 0 },
    { id: 'hub', bikes: step % 3 },
  ],
});
const snapshots = (count) => Array.from({ length: count }, (_, step) => snapshot(step));
const STEPS = 120;

const systems = {};
let server;
const start = async (feeds) => {
  const addresses = feeds.flatMap((id) => ['--gbfs', `${id}=${systems[id].url}?key=secret`]);
  const flags = ['--data', file('data'), '--poll-floor', '20ms', '--no-data-after', '4s', '--lease', '2s'];
  const env = feeds.includes('v2') ? { PORTENT_GBFS_HEADER: `v2=X-Key:${KEY}` } : {};
  server = await serve(['ingest', 'notifier', ...flags, ...addresses], { env });
};
const run = (...args) => portent([...args, '--server', server.grpc]);
const there = (...args) => portentJson([...args, '--server', server.grpc]);
const feed = (id) => server.feed.GetFeed({ name: `feeds/${id}` });
const expectFeed = (id, expected) => expect.poll(() => feed(id), PATIENT).toMatchObject(expected);
const alertsOf = async (id) =>
  (await server.notifier.ListAlerts({})).alerts.filter((alert) => alert.feed === id);
const stationsOf = async (id) =>
  (await collect(server.feed.ExportReadings({ name: `feeds/${id}` }), 1))[0].stations;
const read = (path) => readReadings([fileSource(path)], parseOptions(readingsOptions, {}));

beforeAll(async () => {
  const needsKey = ({ headers }, response) => headers['x-key'] !== KEY && response.writeHead(401).end();
  const still = Array.from({ length: 20 }, (_, id) => ({ id, bikes: 3, docks: 3, reportedMs: START_MS }));
  const options = {
    v1: { version: 1, snapshots: snapshots(3) },
    v2: { snapshots: snapshots(STEPS), faults: { gbfs: needsKey, station_status: needsKey } },
    v3: { version: 3, snapshots: snapshots(3), name: 'Tokyo Bikes', timezone: 'Asia/Tokyo' },
    growing: { snapshots: snapshots(1) },
    broken: { snapshots: snapshots(1), faults: { station_status: 403 } },
    frozen: { snapshots: snapshots(2000).map(({ timeMs }) => ({ timeMs, stations: still })) },
  };
  for (const [id, own] of Object.entries(options))
    systems[id] = await gbfsServer({ stations: [...STATIONS], ...own });
  await start(Object.keys(systems));
});
afterAll(() => Object.values(systems).forEach((system) => system.close()));

describe('a polled feed', () => {
  test.each([
    ['v1', 'Test Bikes', 'Europe/Oslo', 2],
    ['v2', 'Test Bikes', 'Europe/Oslo', STEPS - 1],
    ['v3', 'Tokyo Bikes', 'Asia/Tokyo', 2],
  ])('of GBFS %s tells its name, its zone and its stations', async (id, title, timezone, lastStep) => {
    await expectFeed(id, { source: 'gbfs', title, timezone, stations: 3, lastReading: timeOf(lastStep) });
    expect((await stationsOf(id)).map(({ name }) => name)).toEqual(STATIONS.map(({ name }) => name));
  });

  test('is live while new snapshots come, however old, and learns of a new station at once', async () => {
    const { growing } = systems;
    growing.stations.push({ id: 'new', name: 'New', lat: 59.9, lon: 10.7 });
    growing.faults.station_information = 500;
    growing.snapshots.push({ ...snapshot(1), stations: [{ id: 'new', bikes: 1, docks: 1 }] });
    await expectFeed('growing', { state: 'live', lastReading: timeOf(1) });
    expect((await feed('growing')).lagSeconds).toBeCloseTo((Date.now() - START_MS - STEP_MS) / 1000, -2);
    expect(await stationsOf('growing')).toHaveLength(3);
    delete growing.faults.station_information;
    growing.snapshots.push({ ...snapshot(2), stations: [{ id: 'new', bikes: 2, docks: 0 }] });
    await expectFeed('growing', { lastReading: timeOf(2) });
    expect((await stationsOf('growing')).at(-1)).toMatchObject({ id: 'new', name: 'New', lat: 59.9 });
  });

  test('that has never worked is listed, and alerts with the cause until it does', async () => {
    const advice = expect.stringMatching(/HTTP 403.*--gbfs-header broken=/);
    await expectFeed('broken', { state: 'failing', detail: advice, lastSuccess: null, lagSeconds: null });
    await expect
      .poll(() => alertsOf('broken'), PATIENT)
      .toMatchObject([
        { kind: 'no-data', severity: 'critical', title: expect.stringMatching(/never/), because: [advice] },
      ]);
    const { stdout } = await run('feeds');
    expect(stdout).toMatch(/^broken +gbfs +failing[^]*^broken: It has never worked/m);
    expect(stdout + server.log).not.toContain('secret');
  });

  test('that repeats a snapshot, under its old time or new ones, is stale and alerts', async () => {
    await expectFeed('v1', { state: 'stale', detail: expect.stringContaining('same old snapshot') });
    await expect
      .poll(() => alertsOf('v1'), PATIENT)
      .toMatchObject([
        {
          title: 'Feed v1: no data for 4s',
          because: [expect.any(String), expect.stringContaining(timeOf(2))],
        },
      ]);
    await expectFeed('frozen', { state: 'stale', detail: expect.stringContaining('no station has changed') });
    await expect.poll(() => alertsOf('frozen'), PATIENT).toMatchObject([{ kind: 'no-data' }]);
  });

  test('has its last success and its lag in the metrics', async () => {
    const metrics = await (await fetch(`${server.http}/metrics`)).text();
    const value = (name, id) => Number(new RegExp(`^${name}{feed="${id}"} (.*)`, 'm').exec(metrics)[1]);
    expect(value('portent_feed_last_success_timestamp_seconds', 'broken')).toBe(0);
    expect(value('portent_feed_last_success_timestamp_seconds', 'v1')).toBeCloseTo(Date.now() / 1000, -2);
    expect(value('portent_feed_lag_seconds', 'v1')).toBeCloseTo(
      (Date.now() - Date.parse(timeOf(2))) / 1000,
      -2,
    );
  });

  test("gives a station's last 24 hours", async () => {
    const history = await (await fetch(`${server.http}/v1/feeds/v2/stations/b`)).json();
    const readings = snapshots(STEPS).map(({ stations: [, { bikes, docks, isOpen }] }, step) => ({
      time: timeOf(step),
      bikes: isOpen ? bikes : null,
      docks,
    }));
    expect(history).toEqual({ station: 'b', name: 'Bjørvika', readings: readings.slice(-97) });
  });
});

describe('an export', () => {
  test.each(['csv', 'parquet', 'csv.gz'])('as %s reads back as what was polled', async (extension) => {
    const path = file(`history.${extension}`);
    expect(await run('feeds', 'export', 'v2', '--output', path)).toMatchObject({ code: 0 });
    const { readings, stations, report } = await read(path);
    const polled = [0, 1, 2].flatMap((index) => snapshots(STEPS).map((each) => each.stations[index]));
    expect(readings.stationIds).toEqual(['007', 'b', 'hub']);
    expect([...readings.timesMs]).toEqual(
      STATIONS.flatMap(() => snapshots(STEPS).map(({ timeMs }) => timeMs)),
    );
    expect([...readings.bikes]).toEqual(polled.map(({ bikes, isOpen = true }) => (isOpen ? bikes : -1)));
    expect([...readings.docks]).toEqual(polled.map(({ docks = -1 }) => docks));
    expect(stations).toEqual(
      STATIONS.map(({ is_virtual_station: isVirtual, ...station }) => ({ ...station, isVirtual })),
    );
    expect(report.skipped).toEqual([]);
  });

  test('is forecast with no flag', async () => {
    const { forecasts, unknownStations } = await portentJson(['forecast', file('history.parquet')]);
    expect(forecasts.find(({ station }) => station === '007')).toMatchObject({
      name: 'Quay, "north"',
      lat: 59.91,
    });
    expect(unknownStations).toEqual(['b']);
  });

  test("takes --since and --until in the feed's zone", async () => {
    const period = ['--since', '2021-06-01 23:30', '--until', '2021-06-01'];
    const rows = (await run('feeds', 'export', 'v2', ...period)).stdout.trim().split('\n').slice(1);
    const times = new Set(rows.map((row) => row.split(',')[1]));
    expect([...times]).toEqual(['2021-06-01T21:30:00Z', '2021-06-01T21:45:00Z']);
  });

  test.each([
    [['export', 'broken'], /no readings to export.*HTTP 403/],
    [['export', 'nowhere'], /no feeds\/nowhere/],
    [['export', 'v2', '--format', 'json'], /csv or parquet/],
    [['--since', '2021-06-01'], /only for export/],
  ])('%j is refused', async (args, message) => {
    expect(await run('feeds', ...args)).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe('a pushed feed', () => {
  test('gets its zone and stations from a replay, and can be deleted and sent again at once', async () => {
    const list = file('stations.csv', 'station_id,name,lat,lon\nb,Renamed,59.8,10.6\n');
    const replay = () =>
      there(
        'replay',
        'pushed',
        file('history.csv'),
        '--stations',
        list,
        '--timezone',
        'Asia/Tokyo',
        '--since',
        '2000-01-01',
      );
    await replay();
    const expected = {
      source: 'pushed',
      timezone: 'Asia/Tokyo',
      stations: 3,
      lastReading: timeOf(STEPS - 1),
    };
    expect(await feed('pushed')).toMatchObject(expected);
    expect(await stationsOf('pushed')).toContainEqual({
      id: 'b',
      name: 'Renamed',
      lat: 59.8,
      lon: 10.6,
      isVirtual: false,
    });
    const { feeds } = await there('feeds', 'delete', 'pushed');
    expect(feeds.map(({ id }) => id)).toEqual(Object.keys(systems).sort());
    await replay();
    await run('feeds', 'export', 'pushed', '--output', file('pushed.csv'));
    expect((await read(file('pushed.csv'))).readings).toEqual((await read(file('history.csv'))).readings);
  });

  test('needs no description to be listed', async () => {
    const readings = [{ station: 'a', time: timeOf(0), bikes: 1 }];
    await collect(server.ingest.PublishEvents([{ feed: 'bare', readings }]));
    await run('feeds', 'list', 'bare', '--output', file('feeds.csv'));
    expect(readFileSync(file('feeds.csv'), 'utf8')).toMatch(
      /^id,title,source,kind,state,.*\nbare,,pushed,readings,/,
    );
  });

  test.each([
    [{ timezone: 'Oslo' }, /timezone must be an IANA/],
    [{ title: 'T', stations: [{ id: 'a', lat: 91, lon: 0 }] }, /stations must have a lat and a lon/],
  ])('is refused %j, and nothing is stored', async (batch, message) => {
    await expect(collect(server.ingest.PublishEvents([{ feed: 'bad', ...batch }]))).rejects.toThrow(message);
    await expect(feed('bad')).rejects.toMatchObject({ code: 'missing' });
  });
});

describe('after a restart', () => {
  test('a dropped feed has stopped and can be deleted, and an old snapshot is still old', async () => {
    await expect(server.feed.DeleteFeed({ name: 'feeds/v3' })).rejects.toThrow(/is being polled/);
    const [before] = await alertsOf('v1');
    await server.stop();
    delete systems.broken.faults.station_status;
    await start(['v1', 'broken']);
    await expectFeed('v3', { state: 'stopped', lastReading: timeOf(2) });
    await expectFeed('broken', { state: 'live' });
    await expect.poll(async () => (await alertsOf('broken'))[0]?.title ?? '', PATIENT).not.toMatch(/never/);
    await expect.poll(() => alertsOf('v3'), PATIENT).toEqual([]);
    expect(await alertsOf('v1')).toEqual([before]);
    await server.feed.DeleteFeed({ name: 'feeds/v3' });
    await expect(feed('v3')).rejects.toMatchObject({ code: 'missing' });
  });

  test('another process takes a stopped feed back, and leaves the feeds of the first alone', async () => {
    const { growing } = systems;
    await expectFeed('growing', { state: 'stopped' });
    growing.snapshots.push(snapshot(3));
    const other = [
      '--gbfs',
      `growing=${growing.url}`,
      '--open311',
      `growing=${growing.origin}/requests.json`,
    ];
    await serve(['ingest', '--nats', server.nats, '--poll-floor', '20ms', '--lease', '2s', ...other]);
    await expectFeed('growing', { state: 'live', source: 'gbfs', lastReading: timeOf(3) });
    await expect
      .poll(async () => (await alertsOf('growing')).flatMap(({ because }) => because), PATIENT)
      .toContainEqual(expect.stringMatching(/HTTP 404. Check the address in --open311/));
    expect((await feed('v1')).state).toBe('stale');
  });
});
