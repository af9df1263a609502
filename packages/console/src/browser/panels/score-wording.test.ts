import { expect, test } from 'vitest';
import { wordSkill } from './score-wording.ts';

test.each([
  [0.15, 0.2, '25% less error'],
  [0.3, 0.2, '50% more error'],
  [0.2, 0.2, 'as much error'],
  [0.1, 0, 'nothing to compare'],
])('a Brier score of %d beside %d is worded as "%s"', (own, other, words) => {
  expect(wordSkill({ model: { brier: own }, persistence: { brier: other } })).toContain(words);
});
