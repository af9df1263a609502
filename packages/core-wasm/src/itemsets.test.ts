import { listAt, packLists } from '@portent/domain';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countCovers, firstMatches, frequentItemsets } from './index.ts';

const ITEMS = 8;
const itemset = fc.subarray([...Array(ITEMS).keys()]);
const holdsAll = (transaction, items) => items.every((item) => transaction.includes(item));

function mined(transactions, minCount, maxLength) {
  const found = frequentItemsets(packLists(transactions), { minCount, maxLength, maxResults: 1000 });
  return [...found.counts].map((count, index) => `${listAt(found, index).toSorted()}:${count}`).sort();
}

test('FP-growth finds the itemsets of the textbook baskets', () => {
  const baskets = ['ade', 'abce', 'abde', 'acde', 'bce', 'bde', 'cd'].map((basket) =>
    [...basket].map((item) => 'abcde'.indexOf(item)),
  );
  expect(mined(baskets, 4, 5)).toEqual(['0,4:4', '0:4', '1,4:4', '1:4', '2:4', '3,4:4', '3:5', '4:6']);
});

test('FP-growth agrees with counting every subset', () => {
  fc.assert(
    fc.property(
      fc.array(itemset, { maxLength: 40 }),
      fc.integer({ min: 1, max: 6 }),
      fc.integer({ min: 1, max: ITEMS }),
      (transactions, minCount, maxLength) => {
        const expected = [];
        for (let mask = 1; mask < 2 ** ITEMS; mask++) {
          const items = [...Array(ITEMS).keys()].filter((item) => (mask >> item) & 1);
          const count = transactions.filter((transaction) => holdsAll(transaction, items)).length;
          if (count >= minCount && items.length <= maxLength) expected.push(`${items}:${count}`);
        }
        expect(mined(transactions, minCount, maxLength)).toEqual(expected.sort());
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});

test('FP-growth gives up at its bound: one basket of 40 items has 820 itemsets of up to 2', () => {
  const basket = packLists([[...Array(40).keys()]]);
  expect(frequentItemsets(basket, { minCount: 1, maxLength: 40, maxResults: 820 })).toBeUndefined();
  expect(frequentItemsets(basket, { minCount: 1, maxLength: 2, maxResults: 820 }).counts).toHaveLength(820);
});

test('covers and first matches agree with their definitions, across blocks of rows', () => {
  fc.assert(
    fc.property(
      fc.array(itemset, { maxLength: 2500, size: 'max' }),
      fc.array(itemset, { maxLength: 20 }),
      fc.integer({ min: 1, max: 3 }),
      (transactions, itemsets, limit) => {
        const rows = packLists(transactions);
        const rules = packLists(itemsets);
        expect([...countCovers(rows, rules)]).toEqual(
          itemsets.map((items) => transactions.filter((row) => holdsAll(row, items)).length),
        );
        const matching = (row) => [...itemsets.keys()].filter((rule) => holdsAll(row, itemsets[rule]));
        expect([...firstMatches(rows, rules, limit)]).toEqual(
          transactions.flatMap((row) => [...matching(row), -1, -1, -1].slice(0, limit)),
        );
      },
    ),
    { seed: 2, numRuns: 40 },
  );
});
