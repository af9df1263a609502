import { defineConfig } from 'vitest/config';

/** The long fault run takes minutes and the chart needs large tools, so these have commands of their own. */
const APART = { 'test:faults': 'test/faults.test.ts', 'test:deploy': 'deploy/chart.test.ts' };
const asked = APART[process.env.npm_lifecycle_event];

export default defineConfig({
  test: {
    include: asked ? [asked] : ['packages/*/src/**/*.test.ts', 'test/**/*.test.ts'],

    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    globalSetup: 'test/support/set-up.ts',
  },
});
