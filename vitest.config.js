import { defineConfig } from 'vitest/config';

/** These take minutes or need large tools, so they have commands of their own. */
const APART = {
  'test:long': ['test/long/*.test.ts', 'test/damaged.test.ts'],
  'test:faults': ['test/faults.test.ts'],
  'test:deploy': ['deploy/chart.test.ts'],
};

export default defineConfig({
  test: {
    include: APART[process.env.npm_lifecycle_event] ?? [
      'packages/*/src/**/*.test.ts',
      'test/*.test.ts',
      'test/{explore,services}/*.test.ts',
    ],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    globalSetup: 'test/support/set-up.ts',
  },
});
