import { expect } from 'vitest';
import { execute } from './portent.ts';

// npm passes on the settings of the run that it is in, but a user starts from a plain shell.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

export async function succeed(cwd, program, ...args) {
  const run = await execute(program, args, {
    cwd,
    env: { ...env, npm_config_prefer_offline: 'true', npm_config_audit: 'false' },
  });
  expect(run.code, run.stdout + run.stderr).toBe(0);
  return run.stdout;
}

/** The installed command at `cli` runs the demo and the services, and has the console's script. */
export async function expectToRun(cli, file, serve) {
  expect(await succeed(file(), cli, 'demo')).toMatch(/This city is simulated/);
  const server = await serve(['--data', file('data')], { cli });
  expect(
    await succeed(file(), cli, 'profile', 'portent-demo/simulated-stations.csv', '--server', server.grpc),
  ).toMatch(/rows of table/);
  expect(await (await fetch(server.http)).text()).toContain('The connection is lost');
  expect(await server.stop()).toBe(0);
}
