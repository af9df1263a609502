import { mkdirSync, readFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { mine } from '../dist/index.js';
import { portent, scratch } from './support/portent.ts';
import { servers } from './support/services.ts';

const file = scratch();
const serve = servers();
const SALES = 'order,item\n1,fig\n1,ham\n';
mkdirSync(file('sales/shop=North'), { recursive: true });
file('sales/README.txt', 'Sales by shop');
file('sales/shop=North/a.csv', SALES);
file('sales/south.zip', zipSync({ 'shop=South/a.csv': Buffer.from(SALES) }));

test('an upload has the zips, partitions and strays of a local folder', async () => {
  const { grpc } = await serve(['ingest', 'miner', '--data', file('data')]);
  const args = ['mine', file('sales'), '--basket', 'shop+order', '--format', 'json'];
  const local = await portent(args);
  expect(JSON.parse(local.stdout).rows).toBe(2);
  expect(local.stderr).toContain('README.txt');
  expect(await portent([...args, '--server', grpc])).toEqual(local);
});

test('an output does not overwrite a file of an input folder', async () => {
  const path = file('sales/shop=North/a.csv');
  expect((await portent(['mine', file('sales'), '--output', path])).code).toBe(2);
  expect(readFileSync(path, 'utf8')).toBe(SALES);
});

test('the library takes lists and sets of numbers as baskets', async () => {
  const { itemsets } = await mine([[1, 2], new Set([1, 3])], { target: 'itemsets', minCount: 2 });
  expect(itemsets).toEqual([{ items: ['1'], count: 2, support: 1 }]);
});
