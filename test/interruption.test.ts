import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CLI, portent, scratch } from './support/portent.ts';
import { PATIENT } from './support/services.ts';

const [input, output] = [scratch(), scratch()];
const endless = input('forty.dat', [...Array(40).keys()].join(' '));

test('Ctrl-C ends a run without a word, and leaves the old output and no draft', async () => {
  const path = output('itemsets.txt', 'old');
  const child = spawn(process.execPath, [
    CLI,
    'mine',
    endless,
    '--min-count',
    '1',
    '--stream',
    '--output',
    path,
  ]);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const closed = once(child, 'close');
  await expect
    .poll(
      () => readdirSync(output()).some((name) => name.endsWith('.part') && statSync(output(name)).size > 0),
      { ...PATIENT, interval: 10 },
    )
    .toBe(true);
  child.kill('SIGINT');
  const overdue = setTimeout(() => child.kill('SIGKILL'), 10_000);
  expect([(await closed)[1], stderr, readFileSync(path, 'utf8')]).toEqual(['SIGINT', '', 'old']);
  clearTimeout(overdue);
  await expect.poll(() => readdirSync(output()), PATIENT).toEqual(['itemsets.txt']);
});

test('a run that fails leaves the old output', async () => {
  const path = output('itemsets.txt', 'old');
  expect(await portent(['mine', endless, '--min-count', 1, '--output', path])).toMatchObject({ code: 3 });
  expect([readdirSync(output()), readFileSync(path, 'utf8')]).toEqual([['itemsets.txt'], 'old']);
});
