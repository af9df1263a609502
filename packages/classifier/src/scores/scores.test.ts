import { scoreLabels } from '@portent/domain';
import { expect, test } from 'vitest';

test('macro F1 leaves out a class that neither occurs nor is predicted', () => {
  const score = scoreLabels(
    [
      [3, 1, 0],
      [2, 4, 0],
      [0, 0, 0],
    ],
    ['a', 'b', 'c'],
  );
  expect(score.accuracy).toBe(0.7);
  expect(score.classes[0]).toEqual({ label: 'a', precision: 3 / 5, recall: 3 / 4, f1: 6 / 9, support: 4 });
  expect(score.macroF1).toBeCloseTo((6 / 9 + 8 / 11) / 2, 12);
});
