import { expect, test } from 'vitest';
import { collect } from '../support/services.ts';
import {
  at,
  forecast,
  inbox,
  kept,
  nats,
  run,
  runServices,
  server,
  start,
  subscribe,
  there,
  until,
  watch,
  worded,
} from './running.ts';

runServices();

const firing = async (feed) => (await server.notifier.ListAlerts({ filter: { feed } })).alerts;

async function store(key, value) {
  const catalogue = await nats.jetstream().views.kv('portent_catalogue', { bindOnly: true });
  await catalogue.put(key, JSON.stringify({ version: 1, writer: '', value }));
}

test('a station that drains slowly pages once, and every reader sees one firing and one resolved notice', async () => {
  await subscribe('crew', { feed: 'slow' });
  await subscribe('pager', { feed: 'slow', leastSeverity: 'critical' });
  await there('subscribe', 'keen', '--feed', 'slow', '--updates');
  await forecast('slow', 0, { a: 0.7 });
  await subscribe('late', { feed: 'slow' });
  await forecast('slow', 1, { a: 0.9 });
  expect(await firing('slow')).toMatchObject([
    {
      severity: 'critical',
      title: 'Station a: 90% likely to be empty in 1h',
      startTime: at(0),
      updateTime: at(1),
    },
  ]);
  await subscribe('too-late', { feed: 'slow' });
  await forecast('slow', 2, { a: 0.99 });
  await forecast('slow', 3, { a: 0.1 });

  expect(await inbox('crew')).toEqual(['firing warning a', 'resolved critical a']);
  expect(await inbox('keen')).toEqual(['firing warning a', 'updated critical a', 'resolved critical a']);
  for (const id of ['pager', 'late'])
    expect(await inbox(id)).toEqual(['firing critical a', 'resolved critical a']);
  expect(await inbox('too-late')).toEqual([]);
  expect((await kept('portent.alerts.*.warning.slow.>')).map(worded)).toEqual([
    'firing warning a',
    'resolved warning a',
  ]);
  expect(await kept('portent.alerts.*.critical.slow.>')).toMatchObject([
    { type: 'portent.alert.updated.v1', time: at(1), data: { status: 'firing' } },
    { type: 'portent.alert.updated.v1', time: at(3), data: { status: 'resolved' } },
  ]);
  const watched = await collect(server.notifier.WatchAlerts({ afterSequence: 0 }), 2);
  expect(watched.map(({ alert }) => alert.status)).toEqual(['firing', 'resolved']);
  expect((await run('watch', '--all', '--limit', 3)).stdout.split('\n')).toEqual([
    `${at(0)}  warning   Station a: 70% likely to be empty in 1h`,
    `${at(1)}  updated   Now critical: Station a: 90% likely to be empty in 1h`,
    `${at(3)}  resolved  Station a: 90% likely to be empty in 1h`,
    '',
  ]);
});

test('an acknowledged alert keeps its first taker, escalates and resolves, and one alert can be silenced', async () => {
  await subscribe('desk', { feed: 'taken', leastSeverity: 'critical' });
  await forecast('taken', 0, { a: 0.7, b: 0.7 });
  const [a, b] = (await firing('taken')).sort((x, y) => x.place.localeCompare(y.place));
  const taken = await there('alerts', 'acknowledge', a.id.slice(0, 8), '--by', 'van 2');
  expect(Date.now() - Date.parse(taken.acknowledgeTime)).toBeLessThan(60_000);
  expect(await server.notifier.AcknowledgeAlert({ id: a.id, by: 'van 3' })).toEqual(taken);
  await expect(server.notifier.AcknowledgeAlert({ id: 'none' })).rejects.toMatchObject({ code: 'missing' });
  const [silence] = (await there('silences', 'add', '--alerts', b.id.slice(0, 8))).silences;
  const onsets = [{ station: 'c', state: 'empty', chance: 0.6, bikesToMove: 5 }];
  await forecast('taken', 1, { a: 0.95, b: 0.95, c: 0.3 }, { onsets });
  expect(await inbox('desk')).toEqual(['firing critical a']);
  const { stdout } = await run('alerts', '--feed', 'taken');
  expect(stdout).toMatch(/^1 station about to be empty or full in taken\n.*\n.*Station c .*Bring 5 bikes/);
  expect(stdout).toMatch(new RegExp(`^${a.id.slice(0, 8)} +critical .*\\[acknowledged by van 2]$`, 'm'));
  expect(stdout).toMatch(new RegExp(`^${b.id.slice(0, 8)} +critical .*\\[silenced]$`, 'm'));

  await server.notifier.DeleteSilence({ name: silence.name });
  await until(() => inbox('desk')).toEqual(['firing critical a', 'firing critical b']);
  await forecast('taken', 2, { a: 0 });
  expect((await kept('portent.inboxes.desk'))[2].data).toMatchObject({
    status: 'resolved',
    acknowledgedBy: 'van 2',
  });
});

test('a beginning that several ids share acknowledges none', async () => {
  // Two of 17 ids begin with the same hexadecimal digit.
  await forecast('many', 0, Object.fromEntries(Array.from({ length: 17 }, (_, index) => [index, 0.8])));
  const digits = (await firing('many')).map(({ id }) => id[0]);
  const id = digits.find((digit, index) => digits.indexOf(digit) < index);
  await expect(server.notifier.AcknowledgeAlert({ id })).rejects.toThrow('Give more of it');
});

test('alerts end when their station leaves, or has had no data for a day', async () => {
  await store('stations.thin', [{ id: 'b', name: 'Harbour', lat: 59.9, lon: 10.7, capacity: 10 }]);
  await subscribe('thin', { feed: 'thin' });
  await forecast('thin', 0, { a: 0.8, b: 0.8 });
  await forecast('thin', 1, { b: null });
  await forecast('thin', 96, { b: null }, { stations: ['b'] });
  expect(await inbox('thin')).toHaveLength(4);
  await forecast('thin', 97, { b: null }, { stations: ['b'] });
  expect((await inbox('thin')).slice(2)).toEqual([
    'firing info b',
    'resolved warning a its station has left the feed',
    'resolved warning b its station has had no data for a day',
  ]);
  expect(await firing('thin')).toMatchObject([{ title: 'Harbour: no data' }]);
});

test('deleting a model ends the alerts that it raised, and not those of the queue', async () => {
  await subscribe('ruled', { feed: 'ruled' });
  await forecast('ruled', 0, { a: 0.8 });
  await store('models.ruled.1', { versions: [] });
  await forecast('ruled', 1, { a: 0.8, b: 0.8, c: null }, { model: 'models/ruled/versions/1' });
  const { streams } = await nats.jetstreamManager();
  await streams.purge('KV_portent_catalogue', { filter: '$KV.portent_catalogue.models.ruled.*' });
  await until(async () => (await inbox('ruled')).slice(3)).toEqual([
    'resolved warning b its model was deleted',
  ]);
  expect((await firing('ruled')).map(({ place }) => place).sort()).toEqual(['a', 'c']);
});

test('deleting a city ends its KPI alerts', async () => {
  const alert = {
    id: 'rise',
    status: 'firing',
    kind: 'kpi',
    severity: 'warning',
    feed: 'old',
    place: 'Brent',
    title: '',
    because: [],
    startTime: at(0),
  };
  await collect(
    server.ingest.PublishEvents([{ feed: 'old', reports: [{ id: '1', time: at(0), category: 'Litter' }] }]),
  );
  await store('cities.old', { name: 'cities/old' });
  await subscribe('mayor', { feed: 'old' });
  await store('boards.kpi-old.1', {
    position: [1, 1],
    firing: [{ key: 'rise', alert, isNotified: false }],
    outbox: [],
  });
  await until(() => inbox('mayor')).toEqual(['firing warning Brent']);
  await server.notifier.DeleteCity({ name: 'cities/old' });
  expect(await inbox('mayor')).toEqual([
    'firing warning Brent',
    'resolved warning Brent its city was deleted',
  ]);
});

test('deleting a feed ends its alerts, and they fire again when the same times are replayed at once', async () => {
  await subscribe('brief', { feed: 'brief' });
  const story = ['firing warning a', 'resolved warning a its feed was deleted'];
  for (let round = 0; round < 2; round++) {
    await forecast('brief', 0, { a: 0.8 });
    await forecast('brief', 9, { a: 0.8 });
    await server.feed.DeleteFeed({ name: 'feeds/brief' });
  }
  await until(() => inbox('brief')).toEqual([...story, ...story]);
});

test('watch outlasts a killed server, and loses and repeats nothing', async () => {
  await subscribe('night', { feed: 'shaky' });
  const { consumers } = await nats.jetstreamManager();
  const readers = async () => (await consumers.list('PORTENT_ALERTS').next()).map(({ name }) => name);
  const earlier = await readers();
  const watchers = [watch('night', '--format', 'json'), watch('--format', 'json')];
  await until(async () => (await readers()).some((name) => !earlier.includes(name))).toBe(true);
  const seen = () =>
    watchers.map(({ lines }) => lines.map(JSON.parse).map(({ status, place }) => `${status} ${place}`));
  await forecast('shaky', 0, { a: 0.8 });
  await until(seen).toEqual([['firing a'], ['firing a']]);
  const port = server.grpc.split(':')[1];
  await server.stop('SIGKILL');
  expect(await run('watch')).toMatchObject({ stderr: expect.stringMatching(/^error: Cannot reach/) });
  // These notices come on another port, where the watchers do not look.
  await start();
  await forecast('shaky', 1, { a: 0, b: 0.8 });
  await server.stop();
  await start('--port', port, '--http-port', 0, '--nats-port', 0);
  await forecast('shaky', 2, { b: 0 });
  const story = ['firing a', 'resolved a', 'firing b', 'resolved b'];
  await until(seen).toEqual([story, story]);
  for (const { errors } of watchers)
    expect(errors).toEqual([expect.stringContaining('broke'), 'Connected again.']);
});
