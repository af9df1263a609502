import { expect, test } from 'vitest';
import { shadeOf } from './shades.ts';

test.each([
  [{ count: 4, reference: 2, low: 0, high: 7 }, 'expected', 'as expected'],
  [{ count: 7, reference: 2, low: 0, high: 7 }, 'expected', 'rather many'],
  [{ count: 8, reference: 2, low: 0, high: 7 }, 'expected', 'surprisingly many'],
  [{ count: 890, reference: 1000, low: 900, high: 1100 }, 'expected', 'surprisingly few'],
  [{ count: 5, reference: null, low: null, high: null }, 'expected', 'not compared'],
  [{ count: 4, reference: 2, low: null, high: null }, 'previous', 'up over 25%'],
  [{ count: 90, reference: 100, low: null, high: null }, 'previous', 'down 5 to 25%'],
])('%j against the baseline %s is %s', (figures, baseline, label) => {
  expect(shadeOf(figures, baseline).label).toBe(label);
});
