import { isMissing } from '@portent/core-wasm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { distinctValues, midpoint } from '../mdl.ts';
import { seenNumbers } from '../seen-values.ts';
import { surveyNumbers } from '../survey.ts';
import { wordAntecedent } from './conditions.ts';
import { wordEffect } from './effects.ts';

/** A feature with a bin for each of the values. */
function numbers(name, values) {
  const distinct = distinctValues(Float64Array.from(values));
  const cuts = [...distinct.subarray(1)].map((value, at) => midpoint(distinct[at], value));
  return { name, cuts, seen: seenNumbers(cuts, surveyNumbers(distinct, cuts)) };
}

test.each([
  ['Sex is male', { name: 'Sex', values: ['female', 'male'] }, 1, 1],
  ['Sex is F', { name: 'Sex', values: ['F', 'M'] }, 0, 0],
  ['no children', numbers('children', [0, 1, 2]), 0, 0],
  ['no children', { name: 'has_children', values: ['no', 'yes'] }, 0, 0],
  ['not member', numbers('is_member', [0, 1]), 0, 0],
  ['sex is 0', numbers('sex', [0, 1]), 0, 0],
  ['Pclass is 3', numbers('Pclass', [1, 2, 3]), 2, 2],
  ['Fare over 10.5', numbers('Fare', [7.25, 10.5, 10.5167]), 2, 2],
  ['Fare over 9 up to 10.5', numbers('Fare', [7.25, 10.5, 10.5167]), 1, 1],
  ['Age from 18 to 35', numbers('Age', [17, 18, 35, 36]), 1, 2],
  ['gain over 20,000', numbers('gain', [0, 15024, 27828, 99999]), 2, 3],
  ['year up to 2019', numbers('year', [2018, 2019, 2020]), 0, 1],
  ['Age over 17.5 up to 35.5', { name: 'Age', cuts: [17.5, 35.5] }, 1, 1],
  ['Cabin is not missing', { name: 'Cabin', values: [] }, 0, 0],
  ['Port is a rare value', { name: 'Port', values: ['C', 'Q', 'S'] }, 3, 3],
])('says "%s"', (words, feature, low, high) => {
  expect(wordAntecedent([feature], [{ feature: 0, low, high }])).toBe(words);
});

test('joins conditions in the order of the columns', () => {
  const features = ['Port', 'Cabin'].map((name) => ({ name, values: ['C', 'Q', 'S'] }));
  expect(wordAntecedent(features, [isMissing(1), { feature: 0, low: 0, high: 3, except: 2 }])).toBe(
    'Port is not S and Cabin is missing',
  );
});

function isTrueOf(words, value) {
  const after = (word) => Number(new RegExp(` ${word} (\\S+)`).exec(words)?.[1].replaceAll(',', ''));
  if (words === 'no x') return value === 0;
  if (words.includes(' is ')) return value === after('is');
  return !(value <= after('over') || value < after('from') || value > after('to'));
}

test('the words of a range are true of exactly the training rows in it', () => {
  const wholes = fc.uniqueArray(fc.integer({ min: -30, max: 20_000 }), { minLength: 3 });
  const property = fc.property(
    wholes,
    fc.constantFrom(1, 7, 1000),
    fc.nat(),
    fc.nat(),
    (own, divisor, a, b) => {
      const values = own.map((value) => value / divisor).sort((x, y) => x - y);
      const [low, high] = [a % values.length, b % values.length].sort((x, y) => x - y);
      fc.pre(high - low < values.length - 1);
      const words = wordAntecedent([numbers('x', values)], [{ feature: 0, low, high }]);
      expect(
        values.filter((value) => isTrueOf(words, value)),
        words,
      ).toEqual(values.slice(low, high + 1));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a weighted rule says which way it pushes, and how strongly', () => {
  expect(wordEffect('y', ['0', '1'], 1, [-Math.log(2), Math.log(2)])).toBe('y=1 ×4.0');
  expect(wordEffect('y', ['a', 'b', 'c'], 0, [0, 0, -Math.log(9)])).toBe('y=a ×3.0, c ÷9.0');
});
