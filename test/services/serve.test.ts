import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'nats';
import { describe, expect, onTestFinished, test } from 'vitest';
import { portent, portentJson } from '../support/portent.ts';
import { collect } from '../support/services.ts';
import { END_MS, file, publish, readings, serve, server, start } from './running.ts';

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
