import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { connect } from 'nats';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { simulatedReadings } from '../packages/cli/src/demo/simulated-stations.ts';
import { execute, portent, portentJson, ROOT, scratch } from './support/portent.ts';
import { collect, PATIENT, servers } from './support/services.ts';

const file = scratch();
const serve = servers();
const STEP_MS = 900_000;
const END_MS = Date.parse('2025-06-03T07:30:00Z');
const readings = file(
  'readings.csv',
  [
    ...simulatedReadings({ seed: 1, stations: 20, snapshots: 1400, intervalMs: STEP_MS, timezone: 'UTC' }),
  ].join(''),
);
const PYTHON = '/usr/bin/python3';
const PLUGIN = '/usr/bin/grpc_python_plugin';
const hasPython =
  Boolean(process.env.CI) ||
  (existsSync(PLUGIN) && (await execute(PYTHON, ['-c', 'import grpc'])).code === 0);

let server;
const start = async () =>
  (server = await serve(['--data', file('data')], {
    env: { PORTENT_NO_DATA_AFTER: '4s', PORTENT_FIRE_AT: '0.25', PORTENT_RESOLVE_AT: '0.15' },
  }));
const there = (...args) => portentJson([...args, '--server', server.grpc]);
const at = (tick) => new Date(END_MS + tick * STEP_MS).toISOString().replace('.000', '');
const train = (name, ...flags) =>
  there('forecast', 'datasets/history', '--max-rules', 60, '--save', `models/${name}`, ...flags);
const publish = (feed, tick, bikes, station = '101') =>
  collect(
    server.ingest.PublishEvents([
      { feed, readings: [{ station, time: at(tick), bikes, docks: 20 - bikes }], completeTime: at(tick) },
    ]),
  );

beforeAll(async () => {
  await start();
  await there('upload', 'history', readings);
});

describe('--server', () => {
  test.each([[[]], [['--method', 'window', '--max-length', 1]]])(
    'gives the result, model and predictions of a local run with %j',
    async (flags) => {
      const run = async (name, ...more) => [
        await portentJson([
          'forecast',
          readings,
          ...flags,
          '--save',
          file(`${name}.json`),
          '--predictions',
          file(`${name}.csv`),
          ...more,
        ]),
        ...['json', 'csv'].map((kind) => readFileSync(file(`${name}.${kind}`), 'utf8')),
      ];
      expect(await run('there', '--server', server.grpc)).toEqual(await run('here'));
      expect((await there('datasets')).datasets.map(({ name }) => name)).toEqual(['datasets/history']);
    },
  );

  test('gives the error of a local run', async () => {
    const args = ['forecast', file('bad.csv', 'a,b\n1,2\n')];
    expect(await portent([...args, '--server', server.grpc])).toEqual({ ...(await portent(args)), code: 2 });
  });
});

describe('the API', () => {
  test.each([
    ['classifier', 'Forecast', {}, 'input', /^readings is required/],
    ['classifier', 'Forecast', { readings: 'datasets/nothing' }, 'missing', /datasets\/nothing/],
    [
      'classifier',
      'Forecast',
      { readings: 'datasets/history', options: { testShare: 2 } },
      'input',
      /^options\.test_share must/,
    ],
    [
      'classifier',
      'Forecast',
      { readings: 'datasets/history', stations: 'datasets/history' },
      'input',
      /^stations must name a dataset of stations/,
    ],
    ['ingest', 'UploadDataset', [{ datasetId: 'a.>', kind: 'readings' }], 'input', /^dataset_id must/],
    ['ingest', 'UploadDataset', [{ datasetId: 'history', kind: 'readings' }], 'exists', /exists already/],
    ['ingest', 'ListDatasets', { pageToken: 'nonsense' }, 'input', /^page_token/],
    ['notifier', 'CreateSilence', {}, 'input', /^duration/],
  ])('%s.%s refuses %j', async (api, method, request, code, message) => {
    await expect(server[api][method](request)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  test('a request id gives one operation, which can be cancelled and is listed first', async () => {
    const request = { requestId: 'once', readings: 'datasets/history', options: { search: true } };
    const { name } = await server.classifier.Forecast(request);
    expect((await server.classifier.Forecast(request)).name).toBe(name);
    await expect(server.classifier.Forecast({ ...request, options: {} })).rejects.toMatchObject({
      code: 'exists',
    });
    for await (const { progress } of server.operation.WatchOperation({ name }))
      if (progress?.total > 1) break;
    expect(await server.operation.CancelOperation({ name })).toMatchObject({
      done: true,
      error: { code: 1 },
    });
    await expect(collect(server.operation.ReadResult({ name }))).rejects.toMatchObject({ code: 'cancelled' });
    const first = await server.operation.ListOperations({ pageSize: 1 });
    const rest = await server.operation.ListOperations({ pageToken: first.nextPageToken });
    expect([...first.operations, ...rest.operations]).toEqual((await there('jobs')).operations);
    expect(first.operations.map((operation) => operation.name)).toEqual([name]);
  });

  test('a shard that keeps failing ends its job with the reason', async () => {
    const baskets = file('damaged.dat', 'a b\n');
    const connection = await connect({ servers: server.nats });
    onTestFinished(() => connection.close());
    const store = await connection.jetstream().views.os('portent_objects');
    await there('upload', 'damaged', baskets, '--kind', 'baskets');
    const { name } = (await store.list()).findLast((object) => object.name.endsWith('/0'));
    await store.putBlob({ name }, Buffer.from('no longer Arrow'));
    await expect(there('mine', 'datasets/damaged')).rejects.toThrow(/A shard failed 6 times: \w/);
    await there('datasets', 'delete', 'damaged');
  });

  test('a batch sent twice is stored once, and its bad readings are named', async () => {
    const good = { station: 'a', time: at(0), bikes: 1 };
    const batch = {
      feed: 'twice',
      readings: [good, { ...good, bikes: -1 }, { ...good, time: '2150-01-01T00:00:00Z' }],
    };
    const answer = {
      accepted: 1,
      rejections: [
        { index: 1, reason: expect.stringMatching(/^bikes/) },
        { index: 2, reason: 'time is in the future' },
      ],
    };
    expect(await collect(server.ingest.PublishEvents([batch, batch]))).toEqual([
      { ...answer, duplicate: false },
      { ...answer, duplicate: true },
    ]);
  });

  test('predicts as a batch and as a stream what the command does', async () => {
    const { forecasts } = await train('batch');
    const rows = readFileSync(readings, 'utf8')
      .trim()
      .split('\n')
      .slice(-1000)
      .map((row) => row.split(','));
    const sent = rows.map(([station, time, bikes, docks]) => ({
      station,
      time,
      bikes: +bikes,
      docks: +docks,
    }));
    expect(
      (await server.classifier.PredictStations({ model: 'models/batch', readings: sent })).forecasts,
    ).toEqual(forecasts);
    const answers = await collect(
      server.classifier.StreamStationPredictions([
        { model: 'models/batch', readings: sent.slice(0, -40) },
        { readings: sent.slice(-40) },
      ]),
    );
    expect(answers.map((answer) => answer.at)).toEqual([at(-2), at(0)]);
    expect(answers[1].forecasts).toEqual(forecasts);
  });

  test('the buf curl example works through reflection', async () => {
    const env = { ...process.env, PATH: join(ROOT, 'node_modules/.bin') + delimiter + process.env.PATH };
    const { code, stdout, stderr } = await execute('sh', [join(ROOT, 'examples/buf-curl.sh'), server.grpc], {
      env,
    });
    expect([code, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(
      /grpc.health.v1.Health\/Check[^]*ClassifierService\/Forecast[^]*"accepted": 1[^]*subscriptions\/example/,
    );
  });

  test.skipIf(!hasPython)('the Python example works from the protos', async () => {
    mkdirSync(file('stubs'));
    const protos = readdirSync(join(ROOT, 'proto/portent/v1')).map((name) => `proto/portent/v1/${name}`);
    const generated = await execute(
      'protoc',
      [
        '-Iproto',
        `--plugin=protoc-gen-grpc_python=${PLUGIN}`,
        `--python_out=${file('stubs')}`,
        `--grpc_python_out=${file('stubs')}`,
        ...protos,
      ],
      { cwd: ROOT },
    );
    expect(generated).toMatchObject({ code: 0 });
    const run = await execute(PYTHON, [join(ROOT, 'examples/forecast_client.py'), server.grpc, readings], {
      env: { PYTHONPATH: file('stubs') },
    });
    const { scores, forecasts } = await portentJson(['forecast', readings, '--horizon', '30m']);
    expect(run).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`Brier ${scores.model.brier.toFixed(4)}\n${forecasts[0].station}: `),
    });
  });

  test('serves metrics, and logs only JSON', async () => {
    expect(await (await fetch(`${server.http}/metrics`)).text()).toMatch(
      /portent_operations_total\{outcome="ok"\} [1-9]/,
    );
    for (const line of server.log.trim().split('\n')) expect(JSON.parse(line)).toHaveProperty('msg');
  });
});

describe('models', () => {
  const inUse = async (name) => (await server.model.GetModel({ name: `models/${name}` })).promoted;

  test('are promoted and rolled back, and the version in use makes the live forecasts', async () => {
    await train('city');
    await train('city', '--horizon', '30m');
    expect(await inUse('city')).toBe('models/city/versions/1');
    await there('models', 'promote', 'city/versions/2');
    await publish('city', 1, 5);
    expect(await collect(server.classifier.WatchForecasts({ feed: 'city' }), 1)).toMatchObject([
      { model: 'models/city/versions/2', at: at(1) },
    ]);
    for (let retry = 0; retry < 2; retry++)
      await server.model.RollBackModel({ name: 'models/city', requestId: 'back' });
    expect(await inUse('city')).toBe('models/city/versions/1');
    await expect(server.model.RollBackModel({ name: 'models/city' })).rejects.toMatchObject({
      code: 'state',
    });
  });

  test('are retrained on their feed by schedule', async () => {
    await there('replay', 'fresh', readings);
    await train('fresh');
    await there('models', 'retrain', 'fresh', '--every', '3s');
    await expect.poll(() => inUse('fresh'), PATIENT).not.toBe('models/fresh/versions/1');
    await there('models', 'stop-retraining', 'fresh');
  });
});

describe('alerts', () => {
  const kept = async (name, count) =>
    (
      await collect(
        server.notifier.WatchAlerts({ subscription: `subscriptions/${name}`, afterSequence: 0 }),
        count,
      )
    ).map(({ alert }) => alert);

  test('fire, silence, recover gives one resolved notice, across malformed messages and a killed process', async () => {
    await train('town');
    await there('subscribe', 'crew', '--feed', 'town', '--places', '101', '--topics', 'EMPTY');
    const connection = await connect({ servers: server.nats });
    for (const subject of [
      'portent.events.readings.town',
      'portent.forecasts.town',
      'portent.operations.classifier',
      'portent.shards.classifier.x',
      'portent.inboxes.crew',
    ]) {
      for (const text of ['{', 'null', '{"version":1}']) await connection.jetstream().publish(subject, text);
    }
    await connection.close();
    await publish('town', 4, 0);
    await kept('crew', 1);
    const [silence] = (await there('silences', 'add', '--feed', 'town')).silences;
    const state = async () => [
      await there('datasets'),
      await there('models'),
      await there('subscriptions'),
      await there('silences'),
      await there('alerts', '--kinds', 'forecast'),
    ];
    await expect
      .poll(async () => (await there('jobs')).operations.every(({ done }) => done), PATIENT)
      .toBe(true);
    const before = await state();
    await server.stop('SIGKILL');
    await start();
    expect(await state()).toEqual(before);

    await publish('town', 5, 14);
    await kept('crew', 2);
    await there('silences', 'end', silence.name);
    await publish('town', 6, 0);
    const notices = (
      await collect(server.notifier.WatchAlerts({ subscription: 'subscriptions/crew' }), 3)
    ).map(({ alert }) => alert);
    expect(notices.map(({ status, startTime, endTime }) => [status, startTime, endTime])).toEqual([
      ['firing', at(4), null],
      ['resolved', at(4), at(5)],
      ['firing', at(6), null],
    ]);
    expect(notices.map(({ id }) => id === notices[0].id)).toEqual([true, true, false]);
  });

  test('a feed that goes quiet raises no data, and resolves when it speaks', async () => {
    await there('subscribe', 'watchdog', '--feed', 'quiet');
    await publish('quiet', 0, 3);
    expect(await kept('watchdog', 1)).toMatchObject([
      { kind: 'no-data', status: 'firing', title: 'Feed quiet: no data for 4s' },
    ]);
    await publish('quiet', 1, 3);
    expect((await kept('watchdog', 2))[1]).toMatchObject({ kind: 'no-data', status: 'resolved' });
  });

  test('subscribers that stop reading hold up nobody else', async () => {
    await train('crowd');
    for (const name of ['stuck', 'idle', 'quick'])
      await there('subscribe', name, '--feed', 'crowd', '--kinds', 'no-data');
    const stuck = server.notifier.WatchAlerts({ subscription: 'subscriptions/stuck' });
    onTestFinished(() => stuck.return());
    const stations = Array.from({ length: 1000 }, (_, index) => `station ${index} ${'x'.repeat(80)}`);
    const readings = stations.map((station) => ({ station, time: at(1), outOfService: true }));
    await collect(server.ingest.PublishEvents([{ feed: 'crowd', readings, completeTime: at(1) }]));
    await stuck.next();
    const unheard = new Set(stations);
    for await (const { alert } of server.notifier.WatchAlerts({ subscription: 'subscriptions/quick' }))
      if (unheard.delete(alert.place) && unheard.size === 0) break;
    expect([...unheard]).toEqual([]);
  });

  test('a station named like a wildcard stays one token of the subject', async () => {
    const connection = await connect({ servers: server.nats });
    onTestFinished(() => connection.close());
    const subscription = connection.subscribe('portent.alerts.no-data.*.town.*.*.*');
    await connection.flush();
    await collect(
      server.ingest.PublishEvents([
        {
          feed: 'town',
          readings: [{ station: '*.> é', time: at(7), outOfService: true }],
          completeTime: at(7),
        },
      ]),
    );
    expect((await collect(subscription, 1))[0].subject).toBe(
      'portent.alerts.no-data.info.town._.=2A=2E=3E=20=C3=A9._',
    );
  });
});

describe('portent serve', () => {
  test('polls GBFS by discovery and ttl, and backs off after an error and a hang', async () => {
    const polls = [];
    const feed = createServer(({ url }, response) => {
      const send = (data) =>
        response.end(JSON.stringify({ last_updated: END_MS / 1000 + polls.length, ttl: 1, data }));
      if (url === '/gbfs.json') return send({ en: { feeds: [{ name: 'station_status', url: '/status' }] } });
      polls.push(performance.now());
      if (polls.length === 2) return response.writeHead(500).end();
      if (polls.length !== 3) send({ stations: [{ station_id: 7, num_bikes_available: polls.length }] });
    });
    await once(feed.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => feed.close().closeAllConnections());
    const poller = await serve([
      'ingest',
      '--nats',
      server.nats,
      '--gbfs',
      `polled=http://127.0.0.1:${feed.address().port}/gbfs.json`,
      '--poll-floor',
      '200ms',
      '--poll-timeout',
      '1s',
    ]);
    const connection = await connect({ servers: server.nats });
    onTestFinished(() => connection.close());
    const consumer = await connection
      .jetstream()
      .consumers.get('PORTENT_EVENTS', { filterSubjects: 'portent.events.readings.polled' });
    expect((await collect(await consumer.consume(), 2)).map((message) => message.json())).toMatchObject([
      { stations: ['7'], bikes: [1] },
      { stations: ['7'], bikes: [4] },
    ]);
    expect(polls[1] - polls[0]).toBeGreaterThan(990);
    expect(polls[3] - polls[2]).toBeGreaterThan(1500);
    await expect(poller.model.ListModels({})).rejects.toThrow(/does not run the service/);
    expect(await poller.stop()).toBe(0);
  });

  test('starts its nats-server again when that dies', async () => {
    const [pid] = readdirSync('/proc')
      .filter((name) => /^\d+$/.test(name))
      .filter((name) => {
        try {
          return (
            readFileSync(`/proc/${name}/stat`, 'utf8').includes(`(nats-server) `) &&
            readFileSync(`/proc/${name}/stat`, 'utf8').split(' ')[3] === String(server.child.pid)
          );
        } catch {
          return false;
        }
      });
    process.kill(Number(pid), 'SIGKILL');
    expect(await publish('after', 0, 1)).toMatchObject([{ accepted: 1 }]);
  });

  test('hands back a running operation on SIGTERM, and the next process finishes it', async () => {
    const { name } = await server.classifier.Forecast({
      readings: 'datasets/history',
      options: { search: true, maxRules: 200 },
    });
    for await (const { progress } of server.operation.WatchOperation({ name }))
      if (progress?.total > 1) break;
    expect(await server.stop()).toBe(0);
    await start();
    const [{ forecast }] = await collect(server.operation.ReadResult({ name }));
    expect(forecast.search).toEqual(
      (await portentJson(['forecast', readings, '--search', '--max-rules', 200])).search,
    );
  });

  test.each([
    [['--host', '0.0.0.0'], {}, /--tokens or --tls-client-ca/],
    [[], { PORTENT_FIRE_AT: 'high' }, /--fire-at must be/],
    [['nobody'], {}, /no service "nobody"/],
  ])('refuses to start with %j %j', async (args, env, message) => {
    const run = await portent(['serve', '--port', 0, '--data', file('unused'), ...args], {
      env: { ...process.env, ...env },
    });
    expect(run).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  });
});

test('the live demo shows alerts firing and resolving', async () => {
  const { code, stdout } = await portent(['demo', '--live', '--out', file('demo')]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^This city is simulated[^]*likely to[^]*resolved/);
});
