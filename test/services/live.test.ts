import { readFileSync } from 'node:fs';
import { connect } from 'nats';
import { describe, expect, onTestFinished, test } from 'vitest';
import { collect, PATIENT } from '../support/services.ts';
import { at, file, publish, readings, server, start, there, train } from './running.ts';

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

  test('go on learning live as in a backtest, also after a restart when the early readings are gone', async () => {
    const [header, ...rows] = readFileSync(readings, 'utf8').trim().split('\n');
    const ticks = (from, to) => file(`${from}.csv`, [header, ...rows.slice(20 * from, 20 * to)].join('\n'));
    const latest = async () => (await collect(server.classifier.WatchForecasts({ feed: 'learner' }), 1))[0];
    await there('forecast', ticks(0, 1300), '--test-share', 0, '--save', 'models/learner');
    await there('replay', 'learner', ticks(1300, 1340));
    const connection = await connect({ servers: server.nats });
    const { streams } = await connection.jetstreamManager();
    await there('replay', 'learner', ticks(1340, 1390));
    await expect.poll(async () => (await latest()).at, PATIENT).toBe(at(-10));
    await streams.purge('PORTENT_EVENTS', { filter: 'portent.events.readings.learner', keep: 1 });
    await connection.close();
    await server.stop();
    await start();
    await there('replay', 'learner', ticks(1390, 1400));
    await expect.poll(async () => (await latest()).at, PATIENT).toBe(at(0));
    expect((await latest()).forecasts).toEqual(
      (await there('forecast', 'datasets/history', '--model', 'models/learner')).forecasts,
    );
  });

  test('are retrained on their feed by schedule', async () => {
    const [header, ...rows] = readFileSync(readings, 'utf8').trim().split('\n');
    const lastDays = file('last-days.csv', [header, ...rows.slice(-20 * 300)].join('\n'));
    await there('replay', 'fresh', lastDays);
    await there('forecast', lastDays, '--save', 'models/fresh');
    await there('models', 'retrain', 'fresh', '--every', '3s');
    await expect.poll(() => inUse('fresh'), PATIENT).not.toBe('models/fresh/versions/1');
    await there('models', 'stop-retraining', 'fresh');
  });
});

describe('alerts', () => {
  // It lies in a park, where few bikes are returned on a working day.
  const PARK_STATION = '119';
  const kept = async (name, count) =>
    (
      await collect(
        server.notifier.WatchAlerts({ subscription: `subscriptions/${name}`, afterSequence: 0 }),
        count,
      )
    ).map(({ alert }) => alert);

  test('fire, silence, recover gives one resolved notice, across malformed messages and a killed process', async () => {
    await train('town');
    await there('subscribe', 'crew', '--feed', 'town', '--places', PARK_STATION, '--topics', 'EMPTY');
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
    await publish('town', 4, 0, PARK_STATION);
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

    await publish('town', 5, 14, PARK_STATION);
    await kept('crew', 2);
    await there('silences', 'end', silence.name);
    await publish('town', 6, 0, PARK_STATION);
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
