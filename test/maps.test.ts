import { once } from 'node:events';
import { createServer } from 'node:http';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { leafletMap, page as pageOf } from '../packages/report/src/index.ts';
import { file } from './explore/tables.ts';
import { browser, hasBrowser, HOSTILE_NAME } from './support/browser.ts';
import { portent } from './support/portent.ts';

const TILE = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>';
let tileRequests = [];
let served = '';
/** Stands for both a tile server and a web server with a report on it. */
const server = createServer(({ url, headers }, response) => {
  const isTile = url.endsWith('.png');
  if (isTile) tileRequests.push({ url, referer: headers.referer });
  response
    .writeHead(200, { 'content-type': isTile ? 'image/svg+xml' : 'text/html' })
    .end(isTile ? TILE : served);
}).listen(0, '127.0.0.1');
await once(server, 'listening');
const origin = `http://127.0.0.1:${server.address().port}`;
const tiles = `${origin}/{z}/{x}/{y}.png`;
beforeEach(() => void (tileRequests = []));
afterAll(() => void server.close());

const events = file(
  'mapped.csv',
  'time,type,lat,lon\n2024-05-01T08:00:00Z,a,60,10\n2024-05-01T09:00:00Z,b,60.01,10.01\n',
);
const ring = [
  [9.99, 59.99],
  [10.02, 59.99],
  [10.02, 60.02],
  [9.99, 60.02],
  [9.99, 59.99],
];
const properties = { name: 'Centre', code: 'K7' };
const areas = file(
  'outlines.geojson',
  JSON.stringify({
    type: 'FeatureCollection',
    features: [{ type: 'Feature', properties, geometry: { type: 'Polygon', coordinates: [ring] } }],
  }),
);
const report = ['--report', file('mapped.html')];

test.each([
  [['--tiles', tiles], /--tiles .* needs --report/],
  [[...report, '--area-name', 'code'], /--area-name needs --areas/],
  [[...report, '--tiles-credit', 'Us'], /--tiles-credit needs --tiles/],
  [[...report, '--tiles', `${origin}/tiles.png`], /--tiles must be an address/],
  [[...report, '--tiles', `${tiles}?key={key}`], /--tiles must be an address/],
  [[...report, '--tiles', 'file:///{z}/{x}/{y}.png'], /--tiles must be an address/],
])('a flag that cannot be obeyed is refused: case %#', async (flags, message) => {
  expect(await portent(['hotspots', events, ...flags])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

test('--areas needs --report where it only draws outlines', async () => {
  expect(await portent(['availability', events, '--areas', areas])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/--areas .* needs --report/),
  });
});

describe.skipIf(!hasBrowser)('a map', () => {
  const open = browser();
  const strict = { bypassCSP: false, viewport: { width: 375, height: 700 } };
  const points = [
    { lat: 60, lon: 10, label: 'Tøyen Café' },
    { lat: 60.01, lon: 10, label: 'North' },
    { lat: 60.02, lon: 10, label: HOSTILE_NAME, popup: [HOSTILE_NAME] },
    { lat: 0, lon: 0, label: 'Misplaced' },
  ].map((point) => ({ ...point, colour: 'red' }));

  /** The mock takes the place of OpenStreetMap, in the page's policy too. */
  function pageWith(...maps) {
    const context = { source: 'a test', notices: [] };
    const body = maps.map((data) => leafletMap({ description: 'Places', ...data }, context));
    return pageOf('Map', '', context, body).replaceAll('https://tile.openstreetmap.org', origin);
  }
  const fileWith = (...maps) => pathToFileURL(file('map.html', pageWith(...maps))).href;

  test('opens on the city, and the keyboard finds a place', async () => {
    const { page, requests, errors, overflows } = await open(fileWith({ points }), strict);
    const [south, north] = await Promise.all(
      [0, 2].map((at) => page.locator('.map-point').nth(at).boundingBox()),
    );
    expect(south.y - north.y).toBeGreaterThan(300);
    expect(await page.locator('.map-label').allTextContents()).toContain('North');
    expect(await page.getByText('1 place lies far from the rest').count()).toBe(1);
    await page.keyboard.press('Tab');
    await page.keyboard.type('cafe');
    await page.keyboard.press('Enter');
    expect(await page.locator('.map-popup').textContent()).toBe('Tøyen Café');
    expect([requests.length, errors, await overflows()]).toEqual([1, [], false]);
  });

  test('numbers the stops of a route, keeps names as text, and shares its script', async () => {
    const routes = [{ colour: 'blue', label: HOSTILE_NAME, start: points[0], stops: points.slice(1, 3) }];
    const legend = [{ colour: 'blue', label: HOSTILE_NAME }];
    const { page, errors } = await open(fileWith({ routes, legend }, {}));
    expect(await page.locator('.map-stop').allTextContents()).toEqual(['1', '2']);
    await page.locator('.map-stop').last().click();
    expect(await page.locator('.map-popup').textContent()).toBe(HOSTILE_NAME + HOSTILE_NAME);
    expect(await page.locator('.leaflet-container').count()).toBe(2);
    expect(await page.locator('script:not([type]), img').count()).toBe(1);
    expect([await page.evaluate(() => window.hacked), errors]).toEqual([undefined, []]);
  });

  test('in a file says why it has no streets, and asks for none', async () => {
    const { page, requests } = await open(fileWith({ points }), strict);
    await page.getByRole('button', { name: 'Show streets' }).click();
    expect(await page.getByRole('status').textContent()).toContain('this is a file');
    expect(requests).toHaveLength(1);
  });

  test('on a server loads the streets in view once asked, with a Referer and a credit', async () => {
    served = pageWith({ points });
    const { page, requests } = await open(origin, strict);
    expect(requests).toHaveLength(1);
    await page.getByRole('button', { name: 'Show streets' }).click();
    await page.locator('.leaflet-tile-loaded').first().waitFor();
    expect(tileRequests[0].referer).toBe(`${origin}/`);
    // A view of about 310 by 525 pixels touches at most 3 by 4 tiles.
    expect(requests.length - 1).toBeLessThanOrEqual(12);
    expect(await page.getByRole('link', { name: '© OpenStreetMap contributors' }).isVisible()).toBe(true);
  });

  test('has the outlines of --areas and the streets of --tiles', async () => {
    const flags = ['--areas', areas, '--area-name', 'code', '--tiles', tiles, '--tiles-credit', HOSTILE_NAME];
    expect(await portent(['hotspots', events, ...report, ...flags])).toMatchObject({ code: 0 });
    const { page, errors } = await open(pathToFileURL(report[1]).href, strict);
    await page.locator('.leaflet-tile-loaded').first().waitFor();
    expect(tileRequests[0].url).toMatch(/^\/\d+\/\d+\/\d+\.png$/);
    expect(await page.locator('.leaflet-control-attribution').textContent()).toBe(HOSTILE_NAME);
    expect(await page.locator('.map-outline').count()).toBe(1);
    expect(await page.locator('.map-cell').count()).toBeGreaterThan(0);
    expect([await page.locator('.map-label').allTextContents(), errors]).toEqual([
      ['1. K7', '2. K7', 'K7'],
      [],
    ]);
  });
});
