import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { connect } from 'nats';
import { expect, test } from 'vitest';
import { hasShared, portentJson, scratch, shared } from '../support/portent.ts';
import { PATIENT, servers } from '../support/services.ts';

const file = scratch();
const serve = servers();

async function* stored(connection, stream, options) {
  const consumer = await connection.jetstream().consumers.get(stream, options);
  for await (const message of await consumer.consume()) {
    yield message;
    if (message.info.pending === 0) return;
  }
}

test.skipIf(!hasShared)(
  "Oslo's last week, replayed across a restart, gives the backtest's forecasts and alerts",
  { timeout: 240_000 },
  async () => {
    const readings = shared('data/bikes/oslo-readings.csv.gz');
    const [header, ...rows] = gunzipSync(readFileSync(readings)).toString().trim().split('\n');
    const period = (name, from, to) =>
      file(
        name,
        [header, ...rows.filter((row) => row.split(',')[1] >= from && row.split(',')[1] < to)].join('\n'),
      );
    const start = () => serve(['ingest', 'classifier', 'notifier', '--data', file('data')]);
    let server = await start();
    const there = (...args) => portentJson([...args, '--server', server.grpc]);

    await there('upload', 'history', period('history.csv', '2022', '2022-11-14'));
    await there(
      'forecast',
      'datasets/history',
      '--stations',
      shared('data/bikes/oslo-stations.csv'),
      '--timezone',
      'Europe/Oslo',
      '--test-share',
      0,
      '--save',
      'models/oslo',
    );
    const { inbox } = await there('subscribe', 'operator', '--kinds', 'forecast');
    await there('replay', 'oslo', period('early.csv', '2022-11-14', '2022-11-17T08:07'));
    expect(await server.stop()).toBe(0);
    server = await start();
    await there('replay', 'oslo', period('late.csv', '2022-11-17T08:07', '2023'));

    const pieces = [];
    for await (const { content } of server.model.ExportModel({ name: 'models/oslo' })) pieces.push(content);
    await portentJson([
      'forecast',
      readings,
      '--model',
      file('model.json', Buffer.concat(pieces)),
      '--predictions',
      file('backtest.csv'),
    ]);

    const connection = await connect({ servers: server.nats });
    const manager = await connection.jetstreamManager();
    const lastTick = async () =>
      (
        await manager.streams.getMessage('PORTENT_FINDINGS', { last_by_subj: 'portent.forecasts.oslo' })
      ).json().at;
    await expect.poll(lastTick, { ...PATIENT, timeout: 150_000 }).toBe('2022-11-20T22:30:00Z');
    const live = new Map();
    const expectedNotices = [];
    const firing = new Set();
    const silentSince = new Map();
    for await (const message of stored(connection, 'PORTENT_FINDINGS')) {
      const outlook = message.json();
      // A station that has had no data for a day loses its alerts.
      for (const station of outlook.unknownStations) {
        if (!silentSince.has(station)) silentSince.set(station, outlook.at);
        if (Date.parse(outlook.at) - Date.parse(silentSince.get(station)) < 86_400_000) continue;
        for (const key of [`${station} empty`, `${station} full`])
          if (firing.delete(key)) expectedNotices.push(`${outlook.at} ${key} resolved`);
      }
      for (const { station, at, probabilities } of outlook.forecasts) {
        silentSince.delete(station);
        live.set(
          `${station},${at}`,
          Object.values(probabilities)
            .map((value) => Number(value.toFixed(6)))
            .join(),
        );
        for (const state of ['empty', 'full']) {
          const key = `${station} ${state}`;
          if (probabilities[state] >= 0.7 && !firing.has(key) && firing.add(key))
            expectedNotices.push(`${at} ${key} firing`);
          if (probabilities[state] <= 0.4 && firing.delete(key))
            expectedNotices.push(`${at} ${key} resolved`);
        }
      }
    }
    const samples = readFileSync(file('backtest.csv'), 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .filter((line) => line.split(',')[1] > '2022-11-14T00:30');
    expect(samples.length).toBeGreaterThan(160_000);
    expect(
      samples.filter((line) => !line.endsWith(`Z,${live.get(line.split(',', 2).join())}`)).slice(0, 3),
    ).toEqual([]);

    // The subscriber has been away all week.
    await expect
      .poll(async () => (await manager.consumers.info(inbox.stream, inbox.consumer)).num_pending, PATIENT)
      .toBe(expectedNotices.length);
    const received = [];
    for await (const message of stored(connection, inbox.stream, inbox.consumer)) {
      const { specversion, time, data } = message.json();
      expect([specversion, message.headers.get('Content-Type')]).toEqual([
        '1.0',
        'application/cloudevents+json',
      ]);
      received.push(`${time} ${data.place} ${data.topic} ${data.status}`);
      message.ack();
    }
    await connection.close();
    expect(received.length).toBeGreaterThan(1000);
    expect(received.sort()).toEqual(expectedNotices.sort());
  },
);
