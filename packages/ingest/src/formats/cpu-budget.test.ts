import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { withCpuBudget } from './cpu-budget.ts';

test('waiting uses up no budget', async () => {
  await expect(withCpuBudget(400, (signal) => sleep(1000, 'done', { signal }))).resolves.toBe('done');
});

test('other work that blocks the event loop does not use it up', async () => {
  const work = (signal) => {
    const before = process.cpuUsage();
    while (process.cpuUsage(before).user < 500_000);
    return sleep(150, 'done', { signal });
  };
  await expect(withCpuBudget(400, work)).resolves.toBe('done');
});
