import { expect, test } from 'vitest';
import { portent, portentJson } from '../support/portent.ts';
import { servers } from '../support/services.ts';
import { file } from './tables.ts';

const serve = servers();

const square = (west, south, side) => [
  [
    [west, south],
    [west + side, south],
    [west + side, south + side],
    [west, south + side],
    [west, south],
  ],
];
const area = (code, west) => ({
  type: 'Feature',
  properties: { name: `Area ${code}`, code },
  geometry: { type: 'Polygon', coordinates: square(west, 43, 1) },
});
const areas = file(
  'two-areas.geojson',
  JSON.stringify({ type: 'FeatureCollection', features: [area('A', 7), area('B', 8)] }),
);
const town = { full_name: 'Town', bounding_box: { coordinates: square(7.25, 43.25, 0.5) } };
const posts = file(
  'located.jsonl',
  [
    { coordinates: { coordinates: [7.5, 43.5] }, place: town },
    { place: town },
    // The older field has the latitude first.
    { geo: { coordinates: [43.5, 8.5] } },
    { place: { full_name: 'Region', bounding_box: { coordinates: square(7.25, 43.25, 2) } } },
    {
      data: { created_at: '2016-07-14T20:00:00Z', geo: { place_id: 'x' } },
      includes: { places: [{ id: 'x', full_name: 'Town', geo: { bbox: [7.25, 43.25, 7.75, 43.75] } }] },
    },
    {},
  ]
    .map((post) => JSON.stringify({ created_at: '2016-07-14T20:00:00Z', text: 'a', ...post }))
    .join('\n'),
);
const events = file(
  'named.csv',
  'lat,lon,borough,ward,shop\n43.5,7.5,North,12,Bakery\n43.5,7.5,North,12,Bakery\n45,7.5,South,7,Florist\n',
);

test('located posts have their top places and their counts by area', async () => {
  expect(
    (await portentJson(['profile', posts, '--areas', areas, '--area-name', 'code'])).posts,
  ).toMatchObject({
    places: [
      { name: 'Town', posts: 3, share: 0.6, lat: 43.5, lon: 7.5 },
      { name: '43.50, 8.50', posts: 1 },
      { name: 'Region', posts: 1 },
    ],
    areas: [
      { name: 'A', posts: 3, share: 0.6 },
      { name: 'B', posts: 1, share: 0.2 },
    ],
  });
});

test('a profile of anything but posts refuses --areas', async () => {
  expect(await portent(['profile', events, '--areas', areas])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--areas counts posts'),
  });
});

test.each([
  [[], ['ward 12', 'ward 7']],
  [
    ['--area', 'shop', '--areas', areas],
    ['Area A', 'Florist'],
  ],
])('hotspots are named by a polygon, or else by the finest column: case %#', async (flags, names) => {
  const { places } = await portentJson(['hotspots', events, ...flags]);
  expect(places.map(({ name }) => name)).toEqual(names);
});

test('the services give the same places and seasons', async () => {
  const server = await serve(['ingest', 'miner', '--data', file('places-data')]);
  const days = Array.from({ length: 1100 }, (_, day) => new Date(Date.UTC(2020, 0, 1 + day)));
  const rows = days.map((day) => `${day.toISOString()},a\n`.repeat(day.getUTCMonth() === 6 ? 4 : 1));
  const seasonal = file('seasonal.csv', `time,type\n${rows.join('')}`);
  const runs = [
    ['profile', posts, '--areas', areas, '--area-name', 'code'],
    ['hotspots', events, '--areas', areas, '--area', 'shop'],
    ['periods', seasonal],
  ];
  const results = [];
  for (const args of runs) {
    results.push(await portentJson([...args, '--server', server.grpc]));
    expect(results.at(-1)).toEqual(await portentJson(args));
  }
  expect(results[2].total.season.peak.description).toMatch(/^yearly; highest in July/);
});
