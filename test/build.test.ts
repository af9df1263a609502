import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, execute, ROOT, scratch } from './support/portent.ts';

const file = scratch();

test('with source maps on, a stack trace names the TypeScript sources', async () => {
  const env = { ...process.env, PORTENT_DEBUG: '1' };
  const { stderr } = await execute(
    process.execPath,
    ['--enable-source-maps', CLI, 'mine', file('absent.csv')],
    { env },
  );
  expect(stderr).toMatch(/packages.ingest.src.\S+\.ts:\d+:\d+/);
});

test("the worker's bundle holds the jobs of the analyses, but no command, view or page", () => {
  const { sources } = JSON.parse(readFileSync(join(ROOT, 'dist/worker.cjs.map'), 'utf8'));
  expect(sources).toContainEqual(expect.stringContaining('hotspots'));
  expect(sources.filter((path) => /packages.*[/-](command|view|page)\.ts$/.test(path))).toEqual([]);
});
