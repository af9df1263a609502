import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '@portent/domain';
import { connect } from 'nats';
import { afterAll, expect, test } from 'vitest';
import { snapshotBatch } from '../../bench/snapshot-batch.ts';
import { simulatedEvents } from '../../packages/cli/src/demo/simulated-events.ts';
import { simulatedReadings } from '../../packages/cli/src/demo/simulated-stations.ts';
import { natsCluster } from '../support/nats-cluster.ts';
import { portentJson, scratch } from '../support/portent.ts';
import { collect, PATIENT, servers } from '../support/services.ts';

const file = scratch();
let cluster;
afterAll(() => cluster?.stop());
const serve = servers();

/** `npm test` has one of each kind. */
const FAULTS = Number(
  process.env.PORTENT_FAULTS ?? (process.env.npm_lifecycle_event === 'test:faults' ? 24 : 6),
);
const SERVICES = ['ingest', 'miner', 'classifier', 'notifier'];
const [HISTORY_TICKS, LEASE_MS] = [1000, 2000];
const [header, ...snapshots] = simulatedReadings({
  seed: 1,
  stations: 20,
  snapshots: HISTORY_TICKS + 2000,
  intervalMs: 900_000,
  timezone: 'UTC',
});
const events = file(
  'events.csv',
  [...simulatedEvents({ seed: 1, events: 20_000, cities: 1, days: 10 })].join(''),
);

const batchOf = (snapshot) => snapshotBatch('city', snapshot);

async function stored(connection, stream, subject) {
  const manager = await connection.jetstreamManager();
  const messages = [];
  for (let seq = 1, last = (await manager.streams.info(stream)).state.last_seq; seq <= last; seq++) {
    const message = await manager.streams.getMessage(stream, { seq });
    if (message.subject === subject) messages.push(message.json());
  }
  return messages;
}

test(
  `${FAULTS} seeded faults lose no event, change no result, and drop or rename no alert`,
  { timeout: 60_000 * (3 + FAULTS) },
  async () => {
    cluster = await natsCluster(file);
    const start = (name) =>
      serve([
        name,
        '--nats',
        cluster.urls.join(),
        '--replicas',
        3,
        '--lease',
        `${LEASE_MS}ms`,
        '--threads',
        1,
        '--drain-time',
        '1s',
      ]);
    const replicas = {};
    for (const name of SERVICES) replicas[name] = await Promise.all([start(name), start(name)]);
    const connection = await connect({ servers: cluster.urls, maxReconnectAttempts: -1 });

    /** Does as a client should: tries the other replica while the service is unavailable. */
    async function ask(name, call) {
      for (let attempt = 0; ; attempt++) {
        try {
          return await call(replicas[name][attempt % 2]);
        } catch (error) {
          if (attempt > 200 || !/unavailable|cancelled|shut down/.test(`${error.code} ${error.message}`))
            throw error;
          await sleep(200);
        }
      }
    }
    const finish = (service, method, request) =>
      ask(service, async (replica) => {
        const { name } = await replica[service][method](request);
        return (await collect(replica.operation.ReadResult({ name })))[0];
      });

    await portentJson([
      'upload',
      'history',
      file('history.csv', header + snapshots.slice(0, HISTORY_TICKS).join('')),
      '--server',
      replicas.ingest[0].grpc,
    ]);
    await portentJson(['upload', 'events', events, '--kind', 'events', '--server', replicas.ingest[0].grpc]);
    await finish('classifier', 'Forecast', {
      readings: 'datasets/history',
      options: { maxRules: 60 },
      save: { model: 'models/city' },
    });
    await replicas.notifier[0].notifier.CreateSubscription({
      subscriptionId: 'all',
      subscription: { filter: { kinds: ['forecast'] } },
    });
    const undisturbed = await portentJson(['colocate', events, '--within', '15m']);

    let isOver = false;
    const [acknowledged, results] = [[], []];
    const publishing = (async () => {
      for (const batch of snapshots.slice(HISTORY_TICKS).map(batchOf)) {
        if (isOver) return;
        await ask('ingest', ({ ingest }) => collect(ingest.PublishEvents([batch])));
        acknowledged.push(batch.completeTime);
        await sleep(300);
      }
    })();
    const mining = (async () => {
      while (!isOver)
        results.push(
          await finish('miner', 'Colocate', {
            requestId: `job-${results.length}`,
            events: 'datasets/events',
            options: { within: { ms: 900_000 } },
          }),
        );
    })();

    const random = seededRandom(1);
    for (let fault = 0; fault < FAULTS; fault++) {
      await sleep(2000 * random());
      const [victim, replica] = [[...SERVICES, 'leader', 'stall'][fault % 6], Math.floor(2 * random())];
      if (victim === 'leader') {
        const node = Number(
          (await (await connection.jetstreamManager()).streams.info('PORTENT_EVENTS')).cluster.leader.slice(
            1,
          ),
        );
        await cluster.kill(node);
        const before = acknowledged.length;
        await expect.poll(() => acknowledged.length, PATIENT).toBeGreaterThan(before + 2);
        await cluster.restart(node);
      } else if (victim === 'stall') {
        replicas.miner[replica].child.kill('SIGSTOP');
        await sleep(2 * LEASE_MS);
        replicas.miner[replica].child.kill('SIGCONT');
      } else {
        await replicas[victim][replica].stop('SIGKILL');
        replicas[victim][replica] = await start(victim);
      }
    }
    isOver = true;
    await Promise.all([publishing, mining]);

    expect(results.length).toBeGreaterThan(0);
    for (const { colocate } of results) expect(colocate).toEqual(undisturbed);
    const kept = await stored(connection, 'PORTENT_EVENTS', 'portent.events.readings.city');
    expect([...new Set(kept.map(({ completeMs }) => completeMs))]).toEqual(acknowledged.map(Date.parse));
    const outlooks = () => stored(connection, 'PORTENT_FINDINGS', 'portent.forecasts.city');
    await expect.poll(async () => (await outlooks()).map(({ at }) => at), PATIENT).toEqual(acknowledged);

    const [expected, firing] = [[], new Set()];
    for (const { station, at, probabilities } of (await outlooks()).flatMap(({ forecasts }) => forecasts)) {
      for (const state of ['empty', 'full']) {
        const key = `${station} ${state}`;
        if (probabilities[state] >= 0.7 && !firing.has(key) && firing.add(key))
          expected.push(`${at} ${key} firing`);
        if (probabilities[state] <= 0.4 && firing.delete(key)) expected.push(`${at} ${key} resolved`);
      }
    }
    const received = async () => {
      const byId = new Map(
        (await stored(connection, 'PORTENT_INBOXES', 'portent.inboxes.all')).map((notice) => [
          notice.id,
          notice,
        ]),
      );
      return [...byId.values()]
        .map(({ time, data }) => `${time} ${data.place} ${data.topic} ${data.status}`)
        .sort();
    };
    expect(expected.length).toBeGreaterThan(0);
    await expect.poll(received, PATIENT).toEqual(expected.sort());
    await connection.close();
  },
);
