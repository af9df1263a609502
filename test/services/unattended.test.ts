import { describe, expect, onTestFinished, test } from 'vitest';
import { gbfsServer } from '../support/gbfs.ts';
import { portentJson, scratch } from '../support/portent.ts';
import { collect, PATIENT, servers } from '../support/services.ts';

const file = scratch();
const serve = servers();
const MINUTE_MS = 60_000;
const START_MS = Date.parse('2025-06-02T06:03:00Z');
const iso = (ms) => new Date(ms).toISOString().replace('.000', '');
const getFrom = (server) => async (path) => (await fetch(`${server.http}/v1/${path}`)).json();

test('a GBFS address alone gives forecasts from the first snapshot, an onset alert, a plan and a score', async () => {
  // One station loses a bike every five minutes, and the other gains it.
  const snapshots = Array.from({ length: 30 }, (_, index) => {
    const bikes = Math.max(0, 22 - index);
    return {
      timeMs: START_MS + index * 5 * MINUTE_MS,
      stations: [
        { id: 'hill', bikes, docks: 30 - bikes },
        { id: 'port', bikes: 30 - bikes, docks: 30 + bikes },
      ],
    };
  });
  const stations = [
    { id: 'hill', name: 'Hill', lat: 59.93, lon: 10.73 },
    { id: 'port', name: 'Port', lat: 59.91, lon: 10.73 },
  ];
  const feed = await gbfsServer({ snapshots: snapshots.slice(0, 1), stations });
  onTestFinished(() => feed.close());
  const server = await serve(['--data', file('gbfs'), '--gbfs', `city=${feed.url}`, '--poll-floor', '0.05s']);
  onTestFinished(() => server.stop());
  const get = getFrom(server);
  await server.notifier.CreateSubscription({
    subscriptionId: 'crew',
    subscription: { filter: { kinds: ['onset'], places: ['hill'] } },
  });
  const [first] = await collect(server.classifier.WatchForecasts({ feed: 'city' }), 1);
  expect(first).toMatchObject({ model: 'queue', at: iso(START_MS) });
  expect(await get('feeds/city/forecasts')).toMatchObject({
    timezone: 'Europe/Oslo',
    forecasts: first.forecasts,
  });

  feed.snapshots.push(...snapshots.slice(1));
  const notices = await collect(server.notifier.WatchAlerts({ subscription: 'subscriptions/crew' }), 2);
  expect(notices.map(({ alert }) => alert)).toMatchObject([
    {
      status: 'firing',
      title: expect.stringMatching(/^Hill will be empty at about \d\d:\d\d\. Bring \d+ bikes\.$/),
    },
    { status: 'resolved', endTime: '2025-06-02T08:00:00Z', endReason: 'the station is empty now' },
  ]);

  // The last snapshot lies between two ticks.
  await expect
    .poll(async () => (await get('feeds/city/forecasts')).at, PATIENT)
    .toBe(iso(snapshots.at(-1).timeMs));
  // Ticks run from 06:15 to 08:15, so five of each station's have had their hour.
  await expect
    .poll(() => get('feeds/city/score'), PATIENT)
    .toMatchObject({
      samples: 10,
      persistence: { brier: (2 * 2) / 10 },
      alerts: { turns: 1, warned: 1 },
    });
  const plan = await get('feeds/city/plan');
  expect(plan.routes[0].stops.slice(0, 2).map(({ station, bikes }) => [station, Math.sign(bikes)])).toEqual([
    ['port', -1],
    ['hill', 1],
  ]);
  expect(plan.warnings.join()).toContain('less than a day old');
});

describe('rules', () => {
  const TICKS_A_DAY = 96;
  let server;
  let get;
  const there = (...args) => portentJson([...args, '--server', server.grpc]);

  /** Stations lose exactly a bike a tick until a van comes. The queue takes trips to be random, so rules can do better. */
  const steadyDrain = (tick, station) => Math.max(0, 10 - ((tick + station) % 17));

  function readings(fromDay, toDay, bikesAt = steadyDrain) {
    const lines = ['station,time,bikes,docks'];
    for (let tick = fromDay * TICKS_A_DAY; tick < toDay * TICKS_A_DAY; tick++) {
      const time = iso(Date.parse('2025-06-02') + tick * 15 * MINUTE_MS);
      for (let station = 0; station < 12; station++)
        lines.push(`s${station},${time},${bikesAt(tick, station)},${25 - bikesAt(tick, station)}`);
    }
    return file(`days-${fromDay}-${toDay}.csv`, lines.join('\n'));
  }

  test('are trained once there is enough history, and used since they beat the queue', async () => {
    server = await serve(['--data', file('rules'), '--train-after', '3d', '--retrain-every', '1d']);
    get = getFrom(server);
    await there('replay', 'city', readings(0, 1));
    await expect
      .poll(async () => (await get('feeds/city')).training, PATIENT)
      .toContain('so far they cover 23 hours');
    await there('replay', 'city', readings(1, 3.25));
    await expect
      .poll(() => get('feeds/city'), PATIENT)
      .toMatchObject({
        model: 'models/city/versions/1',
        training: expect.stringContaining('beat the queue alone'),
      });
    await there('replay', 'city', readings(3.25, 3.5));
    await expect
      .poll(() => get('feeds/city/forecasts'), PATIENT)
      .toMatchObject({
        model: 'models/city/versions/1',
        at: '2025-06-05T11:45:00Z',
      });
  });

  test('that somebody saves take the place of automatic ones, and then stay', async () => {
    const save = ['--method', 'queue', '--save', 'models/city'];
    await there('forecast', readings(0, 1), ...save);
    const saved = await server.model.GetModel({ name: 'models/city' });
    expect(saved).toMatchObject({ automatic: false, promoted: 'models/city/versions/1', versions: [{}] });
    await there('replay', 'city', readings(3.5, 4.5));
    await expect
      .poll(async () => (await get('feeds/city/forecasts')).at, PATIENT)
      .toBe('2025-06-06T11:45:00Z');
    await expect.poll(async () => (await get('feeds/city')).training, PATIENT).toContain('so it stays');
    expect(await server.model.GetModel({ name: 'models/city' })).toEqual(saved);
  });

  test('that lose to the queue on recent readings are not used', async () => {
    // Just before the period that the rules are tested on, the stations stop running empty.
    const changed = (tick, station) =>
      tick < 228
        ? steadyDrain(tick, station)
        : 1 + Math.min((tick + station) % 17, 17 - ((tick + station) % 17));
    await there('replay', 'town', readings(0, 3.25, changed));
    await expect
      .poll(() => get('feeds/town'), PATIENT)
      .toMatchObject({
        model: 'queue',
        training: expect.stringContaining('did not beat the queue alone'),
      });
    await expect(server.model.GetModel({ name: 'models/town' })).rejects.toMatchObject({ code: 'missing' });
  });
});
