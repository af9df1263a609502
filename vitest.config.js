import { join, resolve } from 'node:path';
import { configDefaults, defineConfig } from 'vitest/config';

const inRoot = (path) => join(import.meta.dirname, path);

/** Whether the command line names this folder, or a file in it. */
const isNamed = (folder) => process.argv.slice(2).some((arg) => resolve(arg).startsWith(inRoot(folder)));

const project = (name, include, globalSetup) => ({
  test: { name, include, globalSetup, testTimeout: 120_000, hookTimeout: 120_000 },
});

const END_TO_END_SET_UP = 'test/support/set-up.ts';
const projects = [
  project('packages', ['packages/*/src/**/*.test.ts'], ['test/support/set-up-packages.ts']),
  project('e2e', ['test/*.test.ts', 'test/!(long|fixtures)/**/*.test.ts'], [END_TO_END_SET_UP]),
];
// These take minutes or need large tools, so they run only when they are named.
if (isNamed('test/long')) projects.push(project('long', ['test/long/*.test.ts'], [END_TO_END_SET_UP]));
if (isNamed('deploy')) {
  projects.push(
    project('deploy', ['deploy/*.test.ts'], [END_TO_END_SET_UP, 'test/support/set-up-deploy.ts']),
  );
}

// Watch mode follows imports, which lead neither to the kernels and protos nor from the bundle to its sources.
const builtSources = ['packages/core-wasm/assembly/**', 'proto/**'];
if (isNamed('test')) builtSources.push('packages/*/src/**');

export default defineConfig({
  server: { watch: { ignored: ['**/dist/**', '**/generated/**', '**/.cache/**', '**/.nx/**'] } },
  test: {
    projects,
    maxWorkers: 2,
    forceRerunTriggers: [...configDefaults.forceRerunTriggers, ...builtSources.map(inRoot)],
  },
});
