import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { browser, hasBrowser, HOSTILE_NAME } from './support/browser.ts';
import { CLI, execute, hasShared, portent, portentJson, scratch, shared } from './support/portent.ts';
import { servers } from './support/services.ts';

const file = scratch();
const serve = servers();
const open = browser();
const ALL = ['--target', 'itemsets', '--min-count', 1];
const itemsetsOf = async (...args) =>
  (await portentJson(['mine', ...args, ...ALL])).itemsets.map(
    ({ items, count }) => `${items.join('+')}:${count}`,
  );
const wide = Array.from({ length: 3000 }, (_, row) =>
  Array.from({ length: 90 }, (_, item) => item).filter(
    (item) => (row * row + 7 * item * row + item) % (item + 3) < 2,
  ),
);
const widePath = file('wide.dat', wide.map((basket) => basket.join(' ')).join('\n'));

describe.skipIf(!hasShared)('the standard files', () => {
  const expected = hasShared
    ? readFileSync(shared('expected/itemset-counts.csv'), 'utf8').trim().split(/\r?\n/).slice(1)
    : [];
  test.each(expected.map((line) => line.split(',')))(
    '%s at %s has its number of %s',
    async (name, minCount, target, count) => {
      const found = await portentJson([
        'mine',
        shared(`data/itemsets/${name}.dat.gz`),
        '--target',
        target,
        '--min-count',
        minCount,
        '--count',
      ]);
      expect(found.count).toBe(Number(count));
    },
  );
});

test.each([
  ['a.dat', 'a a  b\r\n\r\na'],
  ['b.basket', 'a, b,a\n"a"\n'],
  ['c.csv', 'Order ID,Product\n1,a\n2,a\n1,b\n1,a\n'],
])('%s holds two baskets, and an item counts once in each', async (name, text) => {
  expect(await itemsetsOf(file(name, text))).toEqual(['a:2', 'b:1', 'a+b:1']);
});

test('a table gives column=value items, numbers in bins, and none for a missing cell', async () => {
  const table = file('table.csv', 'n,zip\n1,01\n2,01\n,01\n3,\n4,\n');
  expect(await itemsetsOf(table, '--bins', 2, '--max-length', 1)).toEqual([
    'zip=01:3',
    'n=(-inf,2]:2',
    'n=(2,inf):2',
  ]);
});

test('shuffled rows and items, and any number of threads, give the same bytes', async () => {
  const shuffled = file(
    'shuffled.dat',
    wide
      .toReversed()
      .map((basket) => basket.toReversed().join(' '))
      .join('\n'),
  );
  const run = (path, threads) =>
    portent(['mine', path, '--min-count', 100, '--format', 'csv', '--threads', threads]);
  const alone = await run(widePath, 1);
  expect(alone.stdout.split('\n').length).toBeGreaterThan(100);
  expect(await run(shuffled, 3)).toEqual(alone);
});

test.each(['itemsets', 'closed', 'maximal'])('--stream writes the %s of the list', async (target) => {
  const args = ['mine', widePath, '--target', target, '--min-count', 30, '--max-length', 5];
  const listed = (await portentJson(args)).itemsets.map(({ items, count }) =>
    [...items, `(${count})`].sort().join(),
  );
  const streamed = (await portent([...args, '--stream', '--threads', 3])).stdout.trim().split('\n');
  expect(streamed.map((line) => line.split(' ').sort().join()).sort()).toEqual(listed.sort());
});

test('an endless stream ends cleanly when its reader leaves, and as a list is a limit', async () => {
  const path = file('forty.dat', [...Array(40).keys()].join(' '));
  const piped = await execute('bash', [
    '-o',
    'pipefail',
    '-c',
    '"$0" "$1" mine "$2" --min-count 1 --stream | head -2',
    process.execPath,
    CLI,
    path,
  ]);
  expect(piped).toMatchObject({ code: 0, stderr: '' });
  expect(await portent(['mine', path, '--min-count', 1])).toMatchObject({ code: 3 });
});

test.each([10, 0, 'NaN'])(
  'a support of %s is refused, with the range and a pointer to --min-count',
  async (support) => {
    expect(await portent(['mine', widePath, '--min-support', support])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/above 0 and up to 1.*--min-count/),
    });
  },
);

test('--server gives the bytes of a local run', async () => {
  const { grpc } = await serve(['ingest', 'miner', '--data', file('data')]);
  for (const flags of [
    ['--min-count', 30, '--max-length', 4],
    ['--target', 'closed', '--top', 7],
    ['--count', '--target', 'maximal'],
  ]) {
    const args = ['mine', widePath, ...flags, '--format', 'json'];
    expect(await portent([...args, '--server', grpc])).toEqual({ ...(await portent(args)), code: 0 });
  }
});

test.skipIf(!hasBrowser)(
  "the report's rules can be sorted and filtered, and their items stay text",
  async () => {
    const path = file('named.basket', `tea\tmilk\ntea\tmilk\ntea\t${HOSTILE_NAME}\nmilk\n`);
    await portent(['mine', path, '--report', file('rules.html')]);
    const { page, requests, errors } = await open(pathToFileURL(file('rules.html')).href, {
      bypassCSP: false,
    });
    const antecedents = () => page.locator('tbody tr:visible td:first-child').allTextContents();
    expect(await antecedents()).toEqual([HOSTILE_NAME, 'milk', 'tea']);
    await page.getByRole('button', { name: 'Rows' }).click();
    expect(await antecedents()).toEqual(['milk', 'tea', HOSTILE_NAME]);
    await page.getByRole('searchbox').fill('MILK');
    expect(await antecedents()).toEqual(['milk', 'tea']);
    expect([
      await page.locator('img').count(),
      await page.locator('script').count(),
      requests.length,
      errors,
    ]).toEqual([0, 1, 1, []]);
  },
);
