import { dataRefOf, inlineRunner, packLists, runAnalysis, seededRandom } from '@portent/domain';
import { expect, test } from 'vitest';
import { mineAnalysis } from '../analysis.ts';

function dataOf(baskets) {
  const items = [...new Set(baskets.flat())];
  const lists = baskets.map((basket) => basket.map((item) => items.indexOf(item)));
  const parts = [lists.slice(0, 2), lists.slice(2)].map((part) => dataRefOf({ baskets: packLists(part) }));
  return { rows: baskets.length, items, entries: lists.flat().length, parts };
}

async function mine(baskets, carts, options, columns) {
  const recommend = { source: 'carts', readings: [{ ...dataOf(carts), ids: [], columns, warnings: [] }] };
  return (await runAnalysis(mineAnalysis, { baskets: dataOf(baskets), recommend }, options, inlineRunner))
    .mine;
}

function randomBaskets(seed, length, letters) {
  const random = seededRandom(seed);
  return Array.from({ length }, () => [...letters].filter(() => random() < 0.4));
}

test.each([
  [{}, 3],
  [{ perBasket: 1, by: 'lift' }, 1],
  [{ perBasket: 20, maxConsequent: 0, minConfidence: 0.2 }, 20],
  [{ minConfidence: 1, minCount: 50 }, 3],
])('with %j, each basket gets what a pass over all rules gives it', async (options, limit) => {
  // More baskets than one block of the kernel holds.
  const carts = randomBaskets(2, 1100, 'hgfedcbaz');
  const { rules, recommendations, warnings } = await mine(randomBaskets(1, 80, 'abcdefgh'), carts, {
    minCount: 4,
    minConfidence: 0.3,
    ...options,
  });
  const expected = carts.map((cart, row) => {
    const offers = new Map();
    for (const { antecedent, consequent, count, confidence, lift } of rules) {
      if (!antecedent.every((item) => cart.includes(item))) continue;
      for (const item of consequent) {
        if (!cart.includes(item) && !offers.has(item))
          offers.set(item, { item, antecedent, consequent, count, confidence, lift });
      }
    }
    return { basket: row + 1, id: null, items: [...offers.values()].slice(0, limit) };
  });
  expect(recommendations).toEqual(expected);
  expect(expected.some(({ items }) => items.length > 0)).toBe(options.minConfidence !== 1);
  expect(warnings).toContain('carts has 1 item that the mined baskets never had: "z".');
});

test("a row's number falls into the mined bin, and only its empty columns are offered values", async () => {
  const young = ['age=(-inf,30]', 'plan=basic'];
  const old = ['age=(30,inf)', 'plan=gold'];
  const carts = [['age=30', 'pet=cat'], ['age=30.5'], ['age=20', 'plan=gold'], ['age=20', 'plan=trial']];
  const { recommendations, warnings } = await mine([young, young, old], carts, {}, ['age', 'plan', 'pet']);
  expect(recommendations.map(({ items }) => items.map(({ item }) => item))).toEqual([
    ['plan=basic'],
    ['plan=gold'],
    [],
    [],
  ]);
  expect(warnings).toEqual([
    'carts has 1 column that the mined baskets never had: "pet".',
    'carts has 1 item that the mined baskets never had: "plan=trial".',
  ]);
});
