import { beforeAll } from 'vitest';
import { simulatedReadings } from '../../packages/cli/src/demo/simulated-stations.ts';
import { portentJson, scratch } from '../support/portent.ts';
import { collect, servers } from '../support/services.ts';

// All four services, started for each test file that imports this, with a simulated history uploaded.
export const file = scratch();
export const serve = servers();
const STEP_MS = 900_000;
export const END_MS = Date.parse('2025-06-03T07:30:00Z');
export const readings = file(
  'readings.csv',
  [
    ...simulatedReadings({ seed: 1, stations: 20, snapshots: 1400, intervalMs: STEP_MS, timezone: 'UTC' }),
  ].join(''),
);

export let server;
export const start = async () =>
  (server = await serve(['--data', file('data')], {
    env: { PORTENT_NO_DATA_AFTER: '4s', PORTENT_FIRE_AT: '0.25', PORTENT_RESOLVE_AT: '0.15' },
  }));
export const there = (...args) => portentJson([...args, '--server', server.grpc]);
export const at = (tick) => new Date(END_MS + tick * STEP_MS).toISOString().replace('.000', '');
export const train = (name, ...flags) =>
  there('forecast', 'datasets/history', '--max-rules', 60, '--save', `models/${name}`, ...flags);
export const publish = (feed, tick, bikes, station = '101') =>
  collect(
    server.ingest.PublishEvents([
      { feed, readings: [{ station, time: at(tick), bikes, docks: 20 - bikes }], completeTime: at(tick) },
    ]),
  );

beforeAll(async () => {
  await start();
  await there('upload', 'history', readings);
});
