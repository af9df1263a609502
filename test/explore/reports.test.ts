import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { plantedRows } from '../../packages/miner/src/cluster/planted.ts';
import { browser, hasBrowser, HOSTILE_NAME } from '../support/browser.ts';
import { portent } from '../support/portent.ts';
import { DAY, file } from './tables.ts';

const open = browser();

test.skipIf(!hasBrowser)('each report opens, and names stay text', async () => {
  const named = file(
    'named.tsv',
    [
      'time\tlat\tlon\ttype\t' + HOSTILE_NAME,
      ...plantedRows(1, 600, 2).map(({ row }, at) =>
        [
          new Date((20_000 + at / 10) * DAY).toISOString(),
          45 + row[0] / 100,
          7 + row[1] / 100,
          HOSTILE_NAME,
          row[0],
        ].join('\t'),
      ),
    ].join('\n'),
  );
  for (const args of [
    ['periods'],
    ['hotspots'],
    ['profile'],
    ['cluster', '--save', file('named.json')],
    ['drift', file('named.json')],
  ]) {
    expect(await portent([...args, named, '--report', file('report.html')])).toMatchObject({ code: 0 });
    const { page, requests, errors } = await open(pathToFileURL(file('report.html')).href);
    expect([
      await page.evaluate(() => window.hacked),
      requests.length,
      errors,
      (await page.locator('svg, table').count()) > 0,
    ]).toEqual([undefined, 1, [], true]);
  }
});
