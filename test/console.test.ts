import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { browser, hasBrowser, HOSTILE_NAME } from './support/browser.ts';
import { gbfsServer } from './support/gbfs.ts';
import { scratch } from './support/portent.ts';
import { collect, PATIENT, servers } from './support/services.ts';

const file = scratch();
const serve = servers();
const open = browser();
const tokenOf = (right) => `${right}-0123456789abcdef`;

/** The first station is the first to run empty. Its id has to be encoded in a path. */
const STATIONS = Array.from({ length: 24 }, (_, index) => ({
  id: index === 0 ? 'a/b?c #1' : `s${index}`,
  name: index === 0 ? HOSTILE_NAME : `Stop ${index}`,
  lat: 59.9 + 0.004 * (index % 5),
  lon: 10.7 + 0.008 * Math.floor(index / 5),
}));
const FIRST_SNAPSHOTS = 19;

/** From 06:00 in Oslo, every station loses a bike each five minutes. At 07:30 the first has three left. */
function snapshot(step) {
  const stations = STATIONS.map(({ id }, index) => {
    const bikes = 21 + index - step;
    return { id, bikes, docks: 50 - bikes };
  });
  return { timeMs: Date.UTC(2025, 5, 3, 4, 5 * step), stations };
}

/** The page's own policy is on, so that anything it blocks shows as an error. */
async function visit(origin, query, { right = 'write', ...options } = {}) {
  const httpCredentials = { username: 'anyone', password: tokenOf(right) };
  const visited = await open('about:blank', { bypassCSP: false, httpCredentials, ...options });
  const { page, errors, requests } = visited;
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.setDefaultTimeout(PATIENT.timeout);
  onTestFinished(() => page.close());
  await page.goto(`${origin}/${query}`);
  const outside = () => requests.filter((url) => !url.startsWith(`${origin}/`));
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const focused = () => page.evaluate(() => document.activeElement.textContent);
  return { ...visited, outside, press, focused };
}

describe.skipIf(!hasBrowser)('the console', () => {
  let feed, server;
  const alerts = async () => (await server.notifier.ListAlerts({ filter: { kinds: ['onset'] } })).alerts;
  const firstAlert = async () => (await alerts()).find(({ place }) => place === STATIONS[0].id);
  beforeAll(async () => {
    const snapshots = Array.from({ length: FIRST_SNAPSHOTS }, (_, step) => snapshot(step));
    feed = await gbfsServer({ snapshots, stations: STATIONS, name: HOSTILE_NAME });
    const tokens = file('tokens', ['read', 'write'].map((right) => `${right} ${tokenOf(right)}\n`).join(''));
    const feeds = `town=${feed.url},broken=${feed.origin}/absent.json`;
    server = await serve(
      ['--data', file('data'), '--tokens', tokens, '--gbfs', feeds, '--poll-floor', '0.1s'],
      {
        secrets: { token: tokenOf('write') },
      },
    );
    // The last tick is at 07:15 or 07:30.
    await vi.waitUntil(async () => (await firstAlert())?.values.bikes <= 6, PATIENT);
  });
  afterAll(() => feed.close());

  test('updates itself, and keeps the focus, the scroll, the map and the selection', async () => {
    const { page, errors, outside, press } = await visit(server.http, '', {
      viewport: { width: 1280, height: 700 },
    });
    await page.locator('time', { hasText: '07:30' }).waitFor();
    const rows = page.getByRole('list', { name: 'About to turn' }).getByRole('button');
    expect(await rows.locator('.what b').allTextContents()).toEqual(
      STATIONS.slice(0, await rows.count()).map(({ name }) => name),
    );
    await expect
      .poll(() => rows.first().textContent(), PATIENT)
      .toMatch(/^0[78]:\d\d in .*Will be empty · 3 bikes nowBring \d+ bikes$/);

    await rows.nth(2).click();
    const detail = page.getByRole('region', { name: 'Station' });
    await detail.getByText('Now 5 bikes and 45 free docks').waitFor();
    await page.getByRole('tabpanel').evaluate((panel) => (panel.scrollTop = 60));
    const slider = page.getByRole('slider');
    const colours = () =>
      page.locator('.map-point').evaluateAll((points) => points.map((point) => point.getAttribute('fill')));
    expect(new Set(await colours()).size).toBe(2);
    await slider.press('Home');
    expect(new Set(await colours()).size).toBe(1);
    await press('End');
    expect(await slider.getAttribute('aria-valuetext')).toBe('in 6h, 13:30');
    // The ring is drawn anew with each update, and has no box in between.
    const ring = () => vi.waitUntil(() => page.locator('.map-highlight').boundingBox(), PATIENT);
    const before = await ring();
    await page.locator('.map-canvas').press('ArrowLeft');
    await expect.poll(async () => Math.round((await ring()).x - before.x), PATIENT).toBe(80);
    const panned = await ring();
    await slider.focus();

    feed.snapshots.push(snapshot(FIRST_SNAPSHOTS));
    await detail.getByText('Now 4 bikes and 46 free docks').waitFor();
    await expect
      .poll(() => page.locator(':focus').getAttribute('aria-valuetext'), PATIENT)
      .toBe('in 6h, 13:35');
    expect(await page.getByRole('tabpanel').evaluate((panel) => panel.scrollTop)).toBe(60);
    expect((await ring()).x).toBeCloseTo(panned.x, -0.5);
    expect(await detail.getByRole('heading').textContent()).toBe('Stop 2');
    expect([errors, outside()]).toEqual([[], []]);
  });

  test('acknowledges, silences and ends a silence from the keyboard', async () => {
    const { page, errors, press, focused } = await visit(server.http, '?feed=town');
    await page.getByRole('tab', { name: 'Stations' }).press('ArrowRight');
    await page.getByRole('list', { name: 'Alerts' }).getByText('will be empty').first().waitFor();
    await press('Tab', 'Tab', 'V', 'a', 'n', 'Tab');
    expect(await focused()).toContain(`${HOSTILE_NAME} will be empty`);
    await press('Tab', 'Enter');
    await expect.poll(focused, PATIENT).toBe('Acknowledged by Van');
    await press('Tab', 'Enter');
    await page.getByRole('button', { name: '4 h', exact: true }).waitFor();
    await press('Tab', 'Tab', 'Enter');
    await expect.poll(focused, PATIENT).toBe('Silenced');
    expect(await firstAlert()).toMatchObject({ acknowledgedBy: 'Van', silenced: true });
    expect((await alerts()).filter(({ silenced }) => silenced)).toHaveLength(1);
    const [{ endTime }] = (await server.notifier.ListSilences({})).silences;
    expect((Date.parse(endTime) - Date.now()) / 3_600_000).toBeCloseTo(4, 1);

    await page.locator('summary', { hasText: 'Silences' }).press('Enter');
    await page.getByRole('button', { name: 'End silence' }).press('Enter');
    await page.getByText('No notices are being held back.').waitFor();
    expect(await firstAlert()).toMatchObject({ silenced: false });
    expect(errors).toEqual([]);
  });

  test('fits a phone in every view, and keeps names as text even without its policy', async () => {
    const query = `?feed=town&station=${encodeURIComponent(STATIONS[0].id)}`;
    const { page, errors, outside, overflows, press } = await visit(server.http, query, {
      bypassCSP: true,
      colorScheme: 'dark',
      viewport: { width: 375, height: 700 },
    });
    const detail = page.getByRole('region', { name: 'Station' });
    await detail.locator('.past[d^=M]').waitFor();
    expect(await detail.getByRole('heading').textContent()).toBe(HOSTILE_NAME);
    await press('Escape');
    await detail.waitFor({ state: 'hidden' });
    const views = {
      Alerts: 'Early warnings',
      Vans: 'Savings are modelled',
      Score: 'less error than assuming that nothing changes|nothing to compare',
      Feeds: 'Polled from GBFS',
    };
    for (const [name, words] of Object.entries(views)) {
      await page.getByRole('tab', { name }).click();
      await page.getByRole('tabpanel').getByText(new RegExp(words)).waitFor();
      expect(await overflows(), name).toBe(false);
    }
    expect(await page.title()).toBe(`${HOSTILE_NAME} · Portent`);
    expect([await page.evaluate(() => window.hacked), errors, outside()]).toEqual([undefined, [], []]);
  });

  test('says what is wrong with a feed, and what a token that only reads cannot do', async () => {
    const { page, errors } = await visit(server.http, '?feed=nowhere&view=alerts', { right: 'read' });
    await page.getByText('There is no feed named nowhere').waitFor();
    await page.getByRole('button', { name: /^broken/ }).click();
    await page.getByText('This feed has not been read yet').waitFor();
    expect(await page.locator('main > .banner').textContent()).toMatch(/It has never worked.*404/);
    await page.getByRole('combobox', { name: 'Feed' }).selectOption('town');
    await page.getByRole('list', { name: 'Alerts' }).getByText('will be empty').first().waitFor();
    expect(await page.getByRole('tabpanel').textContent()).toContain('Your token may only read');
    expect(await page.getByRole('button', { name: /^(Acknowledge|Silence)/ }).count()).toBe(0);
    expect(errors).toEqual([]);
  });

  test('has the stations and the alerts for a reader without scripts', async () => {
    const { page } = await visit(server.http, '?feed=town', { javaScriptEnabled: false });
    const cells = await page.locator('td').allTextContents();
    expect(cells[1]).toBe(HOSTILE_NAME);
    expect(cells).toContain((await firstAlert()).title);
  });

  test('says what to do without a feed, shows a lost connection, and takes up a feed of reports', async () => {
    const start = (...args) => serve(['ingest', 'notifier', '--data', file('empty'), ...args]);
    const first = await start();
    const { page, outside } = await visit(first.http, '');
    await page.getByText('portent serve --gbfs').waitFor();
    await page.getByText('Connected', { exact: true }).waitFor();
    await first.stop();
    await page.getByRole('alert').getByText('The connection is lost').waitFor();

    const second = await start('--http-port', new URL(first.http).port);
    await page.getByText('The connection is lost').waitFor({ state: 'hidden' });
    const reports = [{ time: '2025-06-03T04:00:00Z', category: 'Litter' }];
    await collect(second.ingest.PublishEvents([{ feed: 'city', reports }]));
    await page.frameLocator('iframe').getByText('This feed has no KPIs yet').waitFor();
    expect(outside()).toEqual([]);
  });
});
