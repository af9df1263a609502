import { expect, test } from 'vitest';
import { portent, portentJson } from '../support/portent.ts';
import { file } from './tables.ts';

test('hotspots go by local weekday, and a lone event has the density of a Gaussian', async () => {
  const path = file(
    'spots.csv',
    'time,lat,lon\n2025-06-03T02:00:00Z,45,7\n2025-06-03T12:00:00Z,45,7\n2025-06-03T13:00:00Z,45,7\n2025-06-03T13:00:00Z,0,0\n',
  );
  const { cells, warnings } = await portentJson([
    'hotspots',
    path,
    '--by',
    'weekday',
    '--timezone',
    'America/New_York',
  ]);
  const peak = 1 / (2 * Math.PI * 0.25 ** 2);
  expect(cells).toMatchObject([
    { group: 'Monday', count: 1, density: expect.closeTo(peak, 2) },
    { group: 'Tuesday', count: 2, density: expect.closeTo(2 * peak, 2) },
  ]);
  expect(warnings).toEqual(['Left out 1 unlocated event.']);
  const [[west, south], , [east, north]] = JSON.parse(
    (await portent(['hotspots', path, '--format', 'geojson'])).stdout,
  ).features[0].geometry.coordinates[0];
  expect([west <= 7, east > 7, south <= 45, north > 45]).toEqual([true, true, true, true]);
});
