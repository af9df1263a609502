import { seededRandom } from '@portent/domain';
import { expect, test } from 'vitest';
import { mdlCuts } from './mdl.ts';

/** The cuts of the values 0, 1, 2 and so on, which have these labels. */
const cutsOf = (labels) => mdlCuts(Float64Array.from(labels.keys()), Uint16Array.from(labels), 3, 100);

test('a cut is made at a midpoint, and only if it saves more bits than it takes to describe', () => {
  // It saves 8 bits, and takes log2(7) + log2(3^2 - 2) - 2 = 3.6.
  expect(cutsOf([0, 0, 0, 0, 1, 1, 1, 1])).toEqual([3.5]);
  // A near thing: it saves 6 x 0.650 = 3.90 bits, and takes log2(5) + log2(7) - 2 x 0.650 = 3.83.
  expect(cutsOf([0, 1, 1, 1, 1, 1])).toEqual([0.5]);
  // With one more row it saves 7 x 0.592 = 4.14 bits, and takes log2(6) + log2(7) - 2 x 0.592 = 4.21.
  expect(cutsOf([0, 1, 1, 1, 1, 1, 1])).toEqual([]);
  // The best cut, after the first value, saves 4 - 3 x 0.918 = 1.2 bits, and takes log2(3) + log2(7) - 2 + 2 x 0.918 = 4.2.
  expect(cutsOf([0, 1, 0, 1])).toEqual([]);
});

const classesIn = (labels) => new Set(labels).size;

function entropy(labels) {
  const shares = [...new Set(labels)].map(
    (label) => labels.filter((each) => each === label).length / labels.length,
  );
  return -shares.reduce((sum, share) => sum + share * Math.log2(share), 0);
}

function fayyadIrani(labels, firstValue = 0) {
  const n = labels.length;
  if (classesIn(labels) < 2) return [];
  const splits = Array.from({ length: n - 1 }, (_, at) => {
    const left = labels.slice(0, at + 1);
    const right = labels.slice(at + 1);
    return {
      left,
      right,
      gain: entropy(labels) - (left.length * entropy(left) + right.length * entropy(right)) / n,
    };
  });
  const { left, right, gain } = splits.reduce((best, split) =>
    split.gain > best.gain + 1e-9 ? split : best,
  );
  const term = (some) => classesIn(some) * entropy(some);
  const delta = Math.log2(3 ** classesIn(labels) - 2) - (term(labels) - term(left) - term(right));
  if (gain <= (Math.log2(n - 1) + delta) / n) return [];
  const boundary = firstValue + left.length;
  return [...fayyadIrani(left, firstValue), boundary - 0.5, ...fayyadIrani(right, boundary)];
}

test("the cuts agree with Fayyad and Irani's recursion on noisy bands of three classes", () => {
  const random = seededRandom(1);
  const cutCounts = new Set();
  for (let run = 0; run < 200; run++) {
    const labels = Array.from({ length: 30 }, (_, at) => Math.floor(random() < 0.3 ? 3 * random() : at / 10));
    const expected = fayyadIrani(labels);
    expect(cutsOf(labels)).toEqual(expected);
    cutCounts.add(expected.length);
  }
  expect([...cutCounts]).toEqual(expect.arrayContaining([0, 1, 2]));
});
