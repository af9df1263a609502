import { defineConfig } from 'vitest/config';

/** These take minutes or large tools, and so have commands of their own. */
const APART = { 'test:faults': 'test/faults.test.ts', 'test:deploy': 'deploy/chart.test.ts' };
const asked = APART[process.env.npm_lifecycle_event];

export default defineConfig({
  test: {
    include: asked ? [asked] : ['packages/*/src/**/*.test.ts', 'test/**/*.test.ts'],
    exclude: asked ? [] : Object.values(APART),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    globalSetup: 'test/support/set-up.ts',
  },
});
