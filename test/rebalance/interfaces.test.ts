import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { browser, hasBrowser, HOSTILE_NAME } from '../support/browser.ts';
import { portent, portentJson, scratch } from '../support/portent.ts';
import { servers } from '../support/services.ts';

const file = scratch();
const serve = servers();
const open = browser();

/** At 07:00 the hill is nearly empty and about to be asked for bikes, and the harbour is nearly full. */
const readings = file(
  'readings.csv',
  [
    'station_id,timestamp,bikes,docks',
    ...['06:30', '06:45', '07:00'].flatMap((time) => [
      `hill,2024-05-06T${time}Z,1,19`,
      `harbour,2024-05-06T${time}Z,19,1`,
      `park,2024-05-06T${time}Z,10,10`,
    ]),
  ].join('\n'),
);
const stations = file(
  'stations.csv',
  `station_id,name,lat,lon\nhill,"${HOSTILE_NAME.replaceAll('"', '""')}",59.93,10.75\nharbour,=Harbour,59.91,10.75\npark,Park,59.92,10.76`,
);
const demand = file(
  'demand.csv',
  [
    'station,hour,pickups,returns',
    ...[7, 8, 9, 10].flatMap((hour) => [`hill,${hour},5,1`, `harbour,${hour},1,5`, `park,${hour},1,1`]),
  ].join('\n'),
);
const unplaced = ['rebalance', readings, '--demand', demand, '--timezone', 'UTC'];
const args = [...unplaced, '--stations', stations];

test('a van takes bikes from the full station to the empty one, and the services and the library agree', async () => {
  const local = await portentJson(args);
  const [take, leave] = local.routes[0].stops;
  expect([take.station, leave.station]).toEqual(['harbour', 'hill']);
  expect(take.bikes).toBeLessThan(-10);
  expect(leave.bikes).toBe(-take.bikes);

  const server = await serve(['ingest', 'classifier', '--data', file('data')]);
  expect(await portentJson([...args, '--server', server.grpc])).toEqual(local);
  const { rebalance } = await import('../../dist/index.js');
  expect(await rebalance(readings, { stations, demand, timezone: 'UTC' })).toMatchObject(local);
});

test('the list is one that a driver can follow, and a name is no formula in the CSV', async () => {
  expect((await portent(args)).stdout).toMatch(/07:00 {2}take \d+ from =Harbour, saves about \d+ trips/);
  const rows = (await portent([...args, '--format', 'csv'])).stdout.trim().split('\n');
  expect(rows).toHaveLength(4);
  expect(rows[1]).toMatch(/^harbour,"?'=Harbour"?,1,/);
});

test('the GeoJSON has the route as a line through its stops', async () => {
  const { features } = JSON.parse((await portent([...args, '--format', 'geojson'])).stdout);
  expect(features.map(({ geometry }) => geometry.type)).toEqual(['LineString', 'Point', 'Point']);
  expect(features[0].geometry.coordinates).toEqual([
    [10.75, 59.91],
    [10.75, 59.93],
  ]);
});

test('without coordinates there are targets, and a reason why there are no routes', async () => {
  const plan = await portentJson(unplaced);
  expect(plan.routes).toEqual([]);
  expect(plan.stations.find(({ station }) => station === 'hill').target).toBeGreaterThan(15);
  expect(plan.warnings.join()).toMatch(/coordinates/);
});

test.skipIf(!hasBrowser)('the report works offline, and prints a sheet for the van', async () => {
  expect(await portent([...args, '--report', file('plan.html')])).toMatchObject({ code: 0 });
  const { page, requests, errors, overflows } = await open(pathToFileURL(file('plan.html')).href, {
    viewport: { width: 390, height: 800 },
  });
  await page.waitForSelector('.leaflet-container');
  expect(await page.locator('.sheet tbody td:nth-child(3)').allTextContents()).toEqual([
    '=Harbour',
    HOSTILE_NAME,
  ]);
  expect(await overflows()).toBe(false);
  await page.emulateMedia({ media: 'print' });
  expect(await page.locator('.sheet').evaluate((sheet) => getComputedStyle(sheet).breakBefore)).toBe('page');
  expect(await page.evaluate(() => window.hacked)).toBeUndefined();
  expect(errors).toEqual([]);
  expect(requests).toHaveLength(1);
});
