// The benchmark runs the same trials on a larger city.
import { expect, test } from 'vitest';
import { serviceWithHistory, simulateWeek, targetShares } from '../../bench/rebalance-trials.ts';

const history = serviceWithHistory(30, 7);

test('targets from learned rates get at least 93% of the saving that the true rates would give', async () => {
  const { learned, half } = await targetShares(history);
  expect(learned).toBeGreaterThanOrEqual(0.93);
  expect(learned).toBeGreaterThan(half);
});

test('plans lose fewer trips in a week than topping up towards a half or no vans, and save about what they claim', async () => {
  const { planned, half, none, claimed, found } = await simulateWeek(history, 1);
  expect(planned).toBeLessThan(half);
  expect(planned).toBeLessThan(none);
  expect(Math.abs(claimed / found - 1)).toBeLessThan(0.15);
});
