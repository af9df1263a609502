import { expect, test } from 'vitest';
import { mine } from '../packages/cli/src/index.ts';
import { portent, scratch } from './support/portent.ts';
import { servers } from './support/services.ts';

const file = scratch();
const serve = servers();

// fig => ham holds in 3 of 4 baskets, and oil => rye in both. Ham is in half of all, and rye in a third.
const SOLD = ['fig ham', 'fig ham', 'fig ham', 'fig', 'oil rye', 'oil rye'].map((line) => line.split(' '));
const sales = file(
  'sales.csv',
  `slip,what\n${SOLD.flatMap((basket, at) => basket.map((item) => `${at},${item}\n`)).join('')}`,
);
const COLUMNS = { basket: 'slip', item: 'what' };

async function offers(history, recommend, options) {
  const { recommendations } = await mine(history, { recommend, threads: 1, ...options });
  return recommendations.map(({ id, items }) => [id, items.map(({ item }) => item).join()]);
}

test.each([
  ['lines.txt', 'fig oil\nfig ham\n', [null, null]],
  ['like-a-table.csv', 'fig,oil\nfig,ham\n', [null, null]],
  ['labelled.basket', 'A7,fig,oil\n\nA9\n', ['A7', 'A9']],
  ['long.csv', 'order,item\nx,fig\ny,ham\nx,oil\ny,fig\n', ['x', 'y']],
  [
    'visits.csv',
    'customer,date,item\nx,2024-03-04,fig\nx,2024-03-04,oil\nx,2024-03-05,tea\n',
    ['x 2024-03-04', 'x 2024-03-05'],
  ],
  ['cell.csv', 'order,items\nx,"fig,oil"\ny,"fig,ham"\n', ['x', 'y']],
  ['numbered.csv', 'id,Item 1,Item 2\nx,fig,oil\ny,ham,fig\n', ['x', 'y']],
  ['one-hot.csv', 'id,fig,ham,oil\n07,1,0,1\n08,1,1,0\n', ['07', '08']],
  ['lists.json', '[["fig","oil"],[]]', [null, null]],
])('the baskets of %s keep their ids, whatever the flags for the mined file', async (name, text, ids) => {
  const expected = [
    [ids[0], 'rye,ham'],
    [ids[1], ''],
  ];
  expect(await offers(SOLD, file(name, text))).toEqual(expected);
  expect(await offers(sales, file(name, text), COLUMNS)).toEqual(expected);
});

test('a single line is a basket, and --where selects only what is mined', async () => {
  expect(await offers(SOLD, file('one.csv', 'fig,oil\n'))).toEqual([[null, 'rye,ham']]);
  const carts = file('carts.csv', 'slip,what\n0,fig\n');
  expect(await offers(sales, carts, { ...COLUMNS, where: 'slip!=0' })).toEqual([['0', 'ham']]);
});

test('--columns names the columns of both files', async () => {
  const history = file('bare.csv', 's1,fig\ns1,ham\n');
  const carts = file('bare-carts.csv', 'x,fig\n');
  expect(await offers(history, carts, { columns: 'order,item' })).toEqual([['x', 'ham']]);
});

test('a table is binned as the mined one was, and an ignored column gives the ids', async () => {
  const people = [20, 21, 22, 60, 61, 62].map((age) => ({
    who: `p${age}`,
    age,
    plan: age < 40 ? 'basic' : 'gold',
  }));
  const rows = file('people.csv', 'who,age\nann,70\nbo,65\ncy,5\n');
  expect(await offers(people, rows, { ignore: 'who', bins: 2 })).toEqual([
    ['ann', 'plan=gold'],
    ['bo', 'plan=gold'],
    ['cy', 'plan=basic'],
  ]);
});

test.each([
  [{ recommend: SOLD, target: 'closed' }, /--target closed gives none/],
  [{ recommend: SOLD, count: true }, /cannot go with --stream or --count/],
  [{ perBasket: 2 }, /only for --recommend/],
])('options that cannot give recommendations are refused: %#', async (options, message) => {
  await expect(mine(SOLD, options)).rejects.toThrow(message);
});

test('the command gives each item with its rule, and --server gives the same', async () => {
  const { grpc } = await serve(['ingest', 'miner', '--data', file('data')]);
  const carts = file('asked.csv', 'slip,what\nx,fig\nx,oil\ny,tea\n');
  const args = ['mine', sales, '--basket', 'slip', '--item', 'what', '--recommend', carts, '--format'];
  const { stdout, stderr } = await portent([...args, 'csv']);
  expect(stdout.trim().split(/\r?\n/)).toEqual([
    'basket,id,rank,item,antecedent,consequent,count,confidence,lift',
    '1,x,1,rye,oil,rye,2,1,3',
    '1,x,2,ham,fig,ham,3,0.75,1.5',
    '2,y,,,,,,,',
  ]);
  expect(stderr).toMatch(/1 item that the mined baskets never had: "tea"/);
  const json = [...args, 'json', '--per-basket', 1];
  expect(await portent([...json, '--server', grpc])).toEqual({ ...(await portent(json)), code: 0 });
});
