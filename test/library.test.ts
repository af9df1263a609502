import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../dist/index.js';
import { simulatedEvents } from '../packages/cli/src/demo/simulated-events.ts';
import { simulatedReports } from '../packages/cli/src/demo/simulated-reports.ts';
import { portentJson, ROOT, scratch } from './support/portent.ts';

const file = scratch();
const table = join(ROOT, 'test/fixtures/format-1/table.csv');
const events = file(
  'events.csv',
  [...simulatedEvents({ seed: 1, events: 500, cities: 1, days: 20 })].join(''),
);
const reports = file('reports.csv', [...simulatedReports(1, 500)].join(''));

test.each([
  ['mine', table, { top: 3, by: 'lift' }],
  ['train', table, { method: 'l3' }],
  ['evaluate', table, { folds: 2 }],
  ['cluster', table, { epsilon: 0.4 }],
  ['colocate', events, { distance: '1km' }],
  ['sequences', events, { within: '2h' }],
  ['periods', events, { bin: '6h' }],
  ['hotspots', events, { by: 'slot' }],
  ['profile', events, { timezone: 'Asia/Tokyo' }],
  ['kpi', reports, { period: '6months' }],
])('%s gives what its command does', async (name, path, options) => {
  const flags = Object.entries(options).flatMap(([flag, value]) => [`--${flag}`, value]);
  const result = await library[name](path, options);
  const asJson = JSON.parse(JSON.stringify(result, (_, value) => (value === Infinity ? 'Infinity' : value)));
  expect(asJson).toMatchObject(await portentJson([name, path, ...flags]));
});

test('rows may be bytes or objects, and what is skipped is told', async () => {
  expect((await library.train(readFileSync(table))).rules).toEqual((await library.train(table)).rules);
  const { inputs } = await library.colocate([
    { type: 'a', lat: 1, lon: 1 },
    { type: 'b', lat: 0, lon: 0 },
  ]);
  expect(inputs.events).toMatchObject({ rows: 2, skipped: [{ count: 1, example: 'events, record 2' }] });
});

test.each([
  [[table, { minSuport: 0.5 }], 'minSuport'],
  [[table, { minSupport: 5 }], 'minSupport'],
  [[], 'baskets'],
])('mine(%j) fails with an error that names %s', async (args, field) => {
  const error = await library.mine(...args).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(library.PortentError);
  expect(error).toMatchObject({ code: 'input', field });
});
