import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import {
  PLANTED_RISE,
  simulatedAreas,
  simulatedReports,
} from '../packages/cli/src/demo/simulated-reports.ts';
import { browser, hasBrowser, HOSTILE_NAME } from './support/browser.ts';
import { hasShared, portent, portentJson, scratch, shared } from './support/portent.ts';

const file = scratch();
const open = browser();
const areas = file('areas.geojson', simulatedAreas());
const simulated = [...simulatedReports(1, 30_000)].join('');

describe.skipIf(!hasShared)('public data', () => {
  test("London's boroughs have the expected KPIs for 2020, and their polygons agree with their names", async () => {
    const path = (name) => shared(`data/reports/london-${name}`);
    const { kpis, checked, disagreements } = await portentJson([
      'kpi',
      path('rescues.csv'),
      '--areas',
      path('boroughs.geojson'),
      '--population',
      path('population.csv'),
      '--timezone',
      'Europe/London',
    ]);
    const expected = readFileSync(shared('expected/london-kpi-2020.csv'), 'utf8')
      .trim()
      .split(/\r?\n/)
      .slice(1)
      .map((line) => line.split(','));
    for (const [area, previousCount, count, incidence, change, severity, pValue] of expected) {
      const close = (text) => expect.closeTo(Number(text), 5);
      expect(
        kpis.find((kpi) => kpi.area === area && kpi.period === '2020' && kpi.category === null),
      ).toMatchObject({
        area,
        previousCount: +previousCount,
        count: +count,
        incidence: close(incidence),
        change: close(change),
        severity,
        pValue: close(pValue),
      });
    }
    expect(checked).toBeGreaterThan(3000);
    expect(disagreements / checked).toBeLessThan(0.02);
    expect(
      kpis
        .filter(({ period }) => period === '2021')
        .every(({ partial, change }) => partial && change === null),
    ).toBe(true);
  });

  test('Zurich by month has at most 30 alerts from 2018 on, few of them critical', async () => {
    const path = (name) => shared(`data/reports/zurich-${name}`);
    const { alerts } = await portentJson([
      'kpi',
      path('reports.csv.gz'),
      '--areas',
      path('areas.geojson'),
      '--period',
      'month',
    ]);
    const changes = alerts.filter(({ kind, period }) => kind === 'kpi' && period >= '2018');
    expect(changes.length).toBeLessThanOrEqual(30);
    expect(changes.filter(({ severity }) => severity === 'critical').length).toBeLessThan(changes.length / 3);
  });

  test('Open311 is read as JSON and XML, and a report in two files counts once', async () => {
    const [json, xml] = ['chicago_requests.json', 'requests_many.xml'].map((name) =>
      shared(`data/open311/${name}`),
    );
    const { kpis } = await portentJson(['kpi', json, xml, json]);
    expect(
      kpis.filter(({ category }) => category).map(({ category, period, count }) => [category, period, count]),
    ).toEqual([
      ['Alley Light Out', '2014', 1],
      ['Building Violation', '2014', 1],
      ['Road - Pot hole', '2018', 2],
    ]);
  });
});

test('a repeated id is one report, rows without an id are all kept, and a formula stays text', async () => {
  const path = file(
    'ids.csv',
    'id,date,category\n1,2020-01-01,=1+1\n1,2020-01-01,=1+1\n,2020-01-01,=1+1\n,2020-01-01,=1+1\n2,3020-01-01,x\n',
  );
  const { stdout, stderr } = await portent(['kpi', path, '--format', 'csv']);
  expect(stdout).toContain(",city,'=1+1,,2020,true,3,");
  expect(stderr).toMatch(/listed twice[^]*year is outside|year is outside[^]*listed twice/);
});

test('the planted rise is the first alert, and is also found as a rule', async () => {
  const { alerts } = await portentJson([
    'kpi',
    file('reports.csv', simulated),
    '--areas',
    areas,
    '--period',
    'month',
  ]);
  expect(alerts[0]).toMatchObject({ kind: 'kpi', severity: 'critical', ...PLANTED_RISE });
  expect(alerts).toContainEqual(expect.objectContaining({ kind: 'rule', ...PLANTED_RISE }));
});

test.skipIf(!hasBrowser)(
  'the dashboard follows its map, menus and keys, fits a phone, keeps names as text, and names no folder',
  async () => {
    const path = file(
      'named.tsv',
      simulated.replaceAll(',', '\t').replaceAll(PLANTED_RISE.category, HOSTILE_NAME),
    );
    await portent(['kpi', path, '--areas', areas, '--period', 'month', '--report', file('dashboard.html')]);
    const { page, requests, errors, overflows } = await open(pathToFileURL(file('dashboard.html')).href, {
      viewport: { width: 390, height: 800 },
      bypassCSP: false,
    });
    const surprising = page.locator('.map-polygon[fill="#e66101"]');
    const menu = (name) => page.getByLabel(name, { exact: true });
    await menu('Category').selectOption({ label: HOSTILE_NAME });
    await expect.poll(() => surprising.count()).toBe(1);
    await surprising.dispatchEvent('click');
    await page.getByRole('heading', { name: `${HOSTILE_NAME} in ${PLANTED_RISE.area}` }).waitFor();
    expect(await page.locator('.chart circle.own').count()).toBe(1);

    await page.reload();
    await page.getByRole('button', { name: PLANTED_RISE.area, pressed: true }).press('Enter');
    await page.getByRole('heading', { name: `${HOSTILE_NAME} in the city` }).waitFor();
    await page.getByRole('slider').press('Home');
    await expect.poll(() => page.locator('.map-polygon:not([fill="transparent"])').count()).toBe(0);
    expect(readFileSync(file('dashboard.html'), 'utf8')).not.toContain(dirname(path));
    expect([await page.locator('img').count(), requests.length, errors, await overflows()]).toEqual([
      0,
      2,
      [],
      false,
    ]);
  },
);
