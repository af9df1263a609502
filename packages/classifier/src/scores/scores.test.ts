import { scoreLabels } from '@portent/domain';
import { expect, test } from 'vitest';
import { averagePrecision } from './average-precision.ts';

test("average precision is scikit-learn's for its documented example", () => {
  expect(averagePrecision(Float32Array.of(0.35, 0.8), Float32Array.of(0.1, 0.4))).toBeCloseTo(5 / 6, 12);
});

test('tied scores form one step, and no hits give no value', () => {
  expect(averagePrecision(Float32Array.of(1, 1), Float32Array.of(1, 1, 1, 0))).toBeCloseTo(2 / 5, 12);
  expect(averagePrecision(new Float32Array(), Float32Array.of(1))).toBeNull();
});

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
