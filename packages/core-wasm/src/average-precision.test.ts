import fc from 'fast-check';
import { expect, test } from 'vitest';
import { averagePrecision } from './average-precision.ts';

test("average precision is scikit-learn's for its documented example", () => {
  expect(averagePrecision(Float32Array.of(0.35, 0.8), Float32Array.of(0.1, 0.4))).toBeCloseTo(5 / 6, 12);
});

test('tied scores form one step, and no hits give no value', () => {
  expect(averagePrecision(Float32Array.of(1, 1), Float32Array.of(1, 1, 1, 0))).toBeCloseTo(2 / 5, 12);
  expect(averagePrecision(new Float32Array(), Float32Array.of(1))).toBeNull();
});

test('average precision follows its definition for scores of any sign and size', () => {
  const score = fc.oneof(fc.float({ noNaN: true }), fc.constantFrom(0, -0, 1, -1));
  const scores = fc.array(score, { minLength: 1, maxLength: 300, size: 'max' });
  const property = fc.property(scores, scores, (hits, misses) => {
    const atLeast = (some, least) => some.filter((each) => each >= least).length;
    const precisions = hits.map((hit) => atLeast(hits, hit) / atLeast([...hits, ...misses], hit));
    expect(averagePrecision(Float32Array.from(hits), Float32Array.from(misses))).toBeCloseTo(
      precisions.reduce((sum, precision) => sum + precision) / hits.length,
      12,
    );
  });
  fc.assert(property, { seed: 1 });
});
