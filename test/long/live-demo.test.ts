import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { commandLine } from '@portent/domain';
import { expect, onTestFinished, test } from 'vitest';
import { CLI, scratch } from '../support/portent.ts';
import { PATIENT } from '../support/services.ts';

const file = scratch();
/** The `script` of util-linux gives a command a terminal. */
const hasScript = /util-linux/.test(spawnSync('script', ['--version']).stdout ?? '');

test.skipIf(!hasScript)('at a terminal, the live demo opens the console and runs until Ctrl-C', async () => {
  const opener = file('browser', `#!/bin/sh\nprintf %s "$1" > ${commandLine([file('opened')])}\n`);
  chmodSync(opener, 0o755);
  const demo = commandLine([process.execPath, CLI, 'demo', '--live', '--out', file('demo')]);
  const child = spawn('script', ['--quiet', '--return', '--command', `exec ${demo}`, '/dev/null'], {
    env: { ...process.env, BROWSER: opener, CI: '' },
  });
  onTestFinished(() => child.kill());
  const exited = once(child, 'exit');
  let output = '';
  child.stdout.on('data', (text) => (output += text));

  await expect.poll(() => output, PATIENT).toContain('Press Ctrl-C');
  const [, url] = /The console is at (\S+)/.exec(output);
  await expect.poll(() => readFileSync(file('opened'), 'utf8'), PATIENT).toBe(url);
  const get = (path) => fetch(new URL(path, url));
  expect(await (await get('/')).text()).toContain('This city is simulated');
  // The history ends at 07:30.
  const forecastMs = async () => Date.parse((await (await get('/v1/feeds/simulated/forecasts')).json()).at);
  await expect.poll(forecastMs, PATIENT).toBeGreaterThan(Date.parse('2025-06-03T07:30:00Z'));
  const { alerts } = await (await get('/v1/alerts?kinds=onset')).json();
  expect(alerts.length).toBeGreaterThan(0);

  child.stdin.write('\x03');
  expect(await exited).toEqual([0, null]);
  await expect(get('/')).rejects.toThrow();
});
