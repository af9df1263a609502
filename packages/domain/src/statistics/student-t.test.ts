import { expect, test } from 'vitest';
import { studentCritical, studentP } from './student-t.ts';

// Two-sided critical values, from the table in the NIST handbook of statistical methods, 1.3.6.7.2.
test.each([
  [1, 0.05, 12.706],
  [2, 0.05, 4.303],
  [5, 0.05, 2.571],
  [10, 0.01, 3.169],
  [41, 0.002, 3.301],
])('with %i degrees of freedom, a chance of %f lies beyond %f', (degrees, p, t) => {
  expect(studentCritical(p, degrees)).toBeCloseTo(t, 3);
  expect(studentP(-t, degrees) / p).toBeCloseTo(1, 2);
});
