import { expect, test } from 'vitest';
import { simulatedEvents } from '../../packages/cli/src/demo/simulated-events.ts';
import { plantedRows } from '../../packages/miner/src/cluster/planted.ts';
import { portent, portentJson } from '../support/portent.ts';
import { collect, PATIENT, servers } from '../support/services.ts';
import { file, tableOf, training } from './tables.ts';

const serve = servers();
const traffic = file(
  'traffic.csv',
  [...simulatedEvents({ seed: 1, events: 3000, cities: 1, days: 40 })].join(''),
);

test('the services give local results, label live rows, alert on drift and rebuild the model', async () => {
  const server = await serve(['ingest', 'miner', 'notifier', '--data', file('data')]);
  await portent(['cluster', training, '--save', file('model.json')]);
  const there = (...args) => portentJson([...args, '--server', server.grpc]);
  for (const args of [
    ['periods', traffic],
    ['hotspots', traffic, '--by', 'slot'],
    ['profile', traffic],
    ['drift', file('model.json'), training],
    ['drift', file('model.json'), tableOf('moved.csv', plantedRows(2, 1000, 3, 2.5))],
    ['cluster', training, '--id', 'f2', '--clusters', 3],
  ])
    expect(await there(...args)).toEqual(await portentJson(args));
  expect(await there('cluster', training, '--save', 'models/flows', '--batch', 1000, '--rebuild')).toEqual(
    await portentJson(['cluster', training]),
  );
  const batchOf = (seed, shift) => ({
    feed: 'flows',
    rows: plantedRows(seed, 1000, 3, shift).map(({ row }) => ({
      cells: Object.fromEntries(row.map((value, axis) => [`f${axis}`, String(value)])),
    })),
  });
  await collect(server.ingest.PublishEvents([batchOf(7, 0), batchOf(8, 2.5), batchOf(9, 2.5)]));
  const notices = await collect(
    server.notifier.WatchAlerts({ afterSequence: 0 }, AbortSignal.timeout(PATIENT.timeout)),
    2,
  );
  expect(notices.map(({ alert }) => `${alert.kind} ${alert.status}`)).toEqual([
    'drift firing',
    'drift resolved',
  ]);
  expect(notices[0].alert.because[0]).toMatch(/^f\d rose by /);
});
