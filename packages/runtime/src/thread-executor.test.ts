import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { ThreadExecutor } from './index.ts';

// Each shard waits until `company` threads have arrived, so the test does not depend on how fast a worker starts.
const SCRIPT = `
  import { threadId } from 'node:worker_threads';
  import { PortentError, sharedArray } from '@portent/domain';
  import { serveShards } from './shard-worker.ts';
  export const job = {
    name: 'square',
    plan: ({ numbers, ...rest }) => ({ shared: { ...rest, arrived: sharedArray(Int32Array, 1) }, shards: numbers }),
    run({ arrived, company, fault }, number) {
      Atomics.add(arrived, 0, 1);
      while (Atomics.load(arrived, 0) < company) Atomics.wait(arrived, 0, Atomics.load(arrived, 0), 5);
      if (threadId > 0 && fault) throw new PortentError('limit', fault);
      return { square: number * number, threadId };
    },
    merge: (parts) => parts,
  };
  serveShards(async () => job);`;

const folder = mkdtempSync(join(tmpdir(), 'portent-'));
const workerUrl = pathToFileURL(join(folder, 'worker.mjs'));
buildSync({
  stdin: { contents: SCRIPT, resolveDir: import.meta.dirname },
  bundle: true,
  format: 'esm',
  platform: 'node',
  outfile: join(folder, 'worker.mjs'),
});
const { job } = await import(workerUrl.href);
afterAll(() => rmSync(folder, { recursive: true }));

function executorWith(settings) {
  const executor = new ThreadExecutor({ workerUrl, ...settings });
  onTestFinished(() => executor.close());
  return executor;
}

test.each([1, 3])('%i threads share the shards and give the parts in order', async (threads) => {
  const progress = [];
  const executor = executorWith({ threads, onProgress: ({ done }) => progress.push(done) });
  const parts = await executor.execute(job, { numbers: [1, 2, 3, 4, 5], company: threads });
  expect(parts.map(({ square }) => square)).toEqual([1, 4, 9, 16, 25]);
  expect(new Set(parts.map(({ threadId }) => threadId)).size).toBe(threads);
  expect(progress).toEqual([0, 1, 2, 3, 4, 5]);
});

test("a worker's error keeps its code, and the next job still runs", async () => {
  const executor = executorWith({ threads: 2 });
  await expect(
    executor.execute(job, { numbers: [1, 2], company: 2, fault: 'too many' }),
  ).rejects.toMatchObject({ code: 'limit', message: 'too many' });
  expect(await executor.execute(job, { numbers: [6, 7], company: 2 })).toMatchObject([
    { square: 36 },
    { square: 49 },
  ]);
});
