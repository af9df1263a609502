import { mkdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { simulatedEvents } from '../packages/cli/src/demo/simulated-events.ts';
import { browser, hasBrowser, HOSTILE_NAME } from './support/browser.ts';
import { hasShared, portent, portentJson, scratch, shared } from './support/portent.ts';
import { servers } from './support/services.ts';

const file = scratch();
const serve = servers();
const open = browser();
const traffic = file(
  'traffic.csv',
  [...simulatedEvents({ seed: 1, events: 12_000, cities: 1, days: 10 })].join(''),
);
const indexesOf = async (...args) =>
  (await portentJson(['colocate', ...args])).patterns.map(
    ({ types, participationIndex }) => `${types.join('+')}:${participationIndex}`,
  );

test.skipIf(!hasShared)(
  "Zurich's crowded reports get their pairs and a suggestion, not minutes of search",
  async () => {
    const { patterns, warnings } = await portentJson([
      'colocate',
      shared('data/reports/zurich-reports.csv.gz'),
    ]);
    expect(new Set(patterns.map(({ types }) => types.length))).toEqual(new Set([2]));
    expect(warnings.join(' ')).toMatch(/only pairs of types[^]*--distance/);
  },
);

describe.skipIf(!hasShared)('Houston', () => {
  const args = [
    shared('data/reports/houston-crimes.csv.gz'),
    '--type',
    'offense',
    '--within',
    '3h',
    '--min-participation',
    0.001,
  ];
  const expected = (name) =>
    readFileSync(shared(`expected/houston-${name}.csv`), 'utf8')
      .trim()
      .split(/\r?\n/)
      .slice(1)
      .map((line) => line.split(','));
  const close = (text) => (text === '' ? null : expect.closeTo(Number(text), 8));

  test('has the expected patterns', async () => {
    const { events, pairs, patterns } = await portentJson(['colocate', ...args]);
    expect([events, pairs]).toEqual([86_309, 12_391]);
    expect(patterns.map(({ types, participationIndex }) => [types.join('+'), participationIndex])).toEqual(
      expected('colocations').map(([types, index]) => [types, close(index)]),
    );
  });

  test('has the expected sequences', async () => {
    const { sequences } = await portentJson(['sequences', ...args]);
    const found = sequences.map(({ aggregator, steps, support1, confidence1, confidence2, confidence3 }) => [
      [aggregator, ...steps].join(),
      [support1, confidence1, confidence2, confidence3],
    ]);
    expect(Object.fromEntries(found)).toEqual(
      Object.fromEntries(
        expected('sequences').map((row) => [row.slice(0, 3).join(), row.slice(3).map(close)]),
      ),
    );
  });
});

test('GeoJSON points are read, and 0,0 is counted as unlocated', async () => {
  const point = (type, coordinates) => ({
    type: 'Feature',
    geometry: { type: 'Point', coordinates },
    properties: { type },
  });
  const path = file(
    'points.geojson',
    JSON.stringify({
      type: 'FeatureCollection',
      features: [
        point('a', [179.999, 10]),
        point('b', [-179.999, 10]),
        point('b', [0, 0]),
        point('b', [5, 5]),
      ],
    }),
  );
  expect(await indexesOf(path)).toEqual(['a+b:0.5']);
  const { stdout, stderr } = await portent(['colocate', path, '--format', 'geojson']);
  expect(
    JSON.parse(stdout)
      .features.map(({ geometry }) => geometry.coordinates[0])
      .sort(),
  ).toEqual([-179.999, 179.999]);
  expect(stderr).toMatch(/1 of 4 rows: unlocated, with the coordinates 0,0/);
});

test('an event without a place covers its zone', async () => {
  const jams = file(
    'jams.csv',
    'type,time,lat,lon,airport\njam,2025-01-01 08:00,45,7,TRN\njam,2025-01-01 08:00,46,9,MXP\n',
  );
  const weather = file(
    'weather.csv',
    'type,time,airport\nfog,2025-01-01 07:50,TRN\nsnow,2025-01-01 06:00,MXP\n',
  );
  expect(await indexesOf(jams, weather, '--zone', 'airport', '--within', '15m')).toEqual(['fog+jam:0.5']);
});

test('a Geolife folder has its people as types, and its times in GMT', async () => {
  for (const [person, clock] of [
    ['000', '23:59:58'],
    ['007', '23:59:59'],
    ['010', '12:00:00'],
  ]) {
    mkdirSync(file(`life/${person}/Trajectory`), { recursive: true });
    file(
      `life/${person}/Trajectory/1.plt`,
      `Geolife trajectory\r\nWGS 84\r\nAltitude is in Feet\r\nReserved 3\r\n0,2,255,My Track,0,0,2,8421376\r\n0\r\n39.984,116.318,0,492,39744.12,2008-10-23,${clock}\r\n`,
    );
    file(`life/${person}/labels.txt`, 'Start Time\tEnd Time\tTransportation Mode\n');
  }
  const { patterns } = await portentJson([
    'colocate',
    file('life'),
    '--within',
    '5s',
    '--timezone',
    'Asia/Shanghai',
  ]);
  expect(patterns).toMatchObject([
    {
      types: ['000', '007'],
      examples: expect.arrayContaining([
        { type: '007', lat: 39.984, lon: 116.318, time: '2008-10-23T23:59:59Z' },
      ]),
    },
  ]);
});

test('too dense a neighbourhood stops at a limit', async () => {
  const path = file('dense.csv', `type,lat,lon\n${'a,45,7\nb,45,7\n'.repeat(9000)}`);
  expect(await portent(['colocate', path])).toMatchObject({
    code: 3,
    stderr: expect.stringMatching(/too dense.*limit of.*smaller --distance or --within/),
  });
});

test('the planted sequence comes first, here and on the services', async () => {
  const { grpc } = await serve(['ingest', 'miner', '--data', file('data')]);
  const local = await portentJson(['sequences', traffic, '--permutations', 9]);
  expect(local.sequences.slice(0, 3)).toContainEqual(
    expect.objectContaining({ aggregator: 'accident', steps: [['congestion'], ['blocked lane']] }),
  );
  expect(await portentJson(['sequences', traffic, '--permutations', 9, '--server', grpc])).toEqual(local);
  expect(await indexesOf(traffic, '--distance', '30m', '--server', grpc)).toEqual(
    await indexesOf(traffic, '--distance', '30m'),
  );
});

test.skipIf(!hasBrowser)('the report has a map, and types stay text', async () => {
  await portent([
    'sequences',
    file(
      'named.tsv',
      readFileSync(traffic, 'utf8').replaceAll(',', '\t').replaceAll('accident', HOSTILE_NAME),
    ),
    '--report',
    file('report.html'),
  ]);
  const { page, requests, errors } = await open(pathToFileURL(file('report.html')).href);
  expect(await page.locator('.map-point').count()).toBeGreaterThan(10);
  expect(await page.getByRole('cell', { name: HOSTILE_NAME, exact: true }).count()).toBeGreaterThan(0);
  expect([await page.evaluate(() => window.hacked), requests.length, errors]).toEqual([undefined, 1, []]);
});
