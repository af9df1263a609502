import { cpSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { execute, ROOT, scratch } from './support/portent.ts';
import { servers } from './support/services.ts';

const file = scratch();
const serve = servers();
const LONG = { timeout: 400_000 };
// npm passes on the settings of the run that it is in, but a user starts from a plain shell.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

async function succeed(cwd, program, ...args) {
  const run = await execute(program, args, {
    cwd,
    env: { ...env, npm_config_prefer_offline: 'true', npm_config_audit: 'false' },
  });
  expect(run.code, run.stdout + run.stderr).toBe(0);
  return run.stdout;
}

async function expectToRun(cli) {
  expect(await succeed(file(), cli, 'demo')).toMatch(/This city is simulated/);
  const server = await serve(['--data', file('data')], { cli });
  expect(
    await succeed(file(), cli, 'profile', 'portent-demo/simulated-stations.csv', '--server', server.grpc),
  ).toMatch(/rows of table/);
  expect(await server.stop()).toBe(0);
}

test('installed globally from a git URL, the demo and the services run', LONG, async () => {
  const paths = (
    await succeed(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  ).split('\0');
  for (const path of paths)
    if (path && existsSync(join(ROOT, path))) cpSync(join(ROOT, path), file(`repository/${path}`));
  for (const line of [
    'init -q',
    'add -A',
    '-c user.name=test -c user.email=test@example.org commit -qm test',
  ])
    await succeed(file('repository'), 'git', ...line.split(' '));
  await succeed(
    file(),
    'npm',
    'install',
    '--global',
    '--prefix',
    file('global'),
    '--install-links',
    `git+${pathToFileURL(file('repository'))}`,
  );
  await expectToRun(file('global/bin/portent'));
});

test(
  'installed from npm pack, so do they, and the example of the library is well typed and runs',
  LONG,
  async () => {
    const project = file('project');
    mkdirSync(project);
    // What `prepare` built above is packed again, which spares a second build.
    await succeed(project, 'npm', 'pack', '--ignore-scripts', file('global/lib/node_modules/portent'));
    const [archive] = readdirSync(project);
    file('project/package.json', '{"type":"module"}');
    await succeed(project, 'npm', 'install', `./${archive}`);
    await expectToRun(join(project, 'node_modules/.bin/portent'));

    cpSync(join(ROOT, 'examples/library.ts'), join(project, 'library.ts'));
    file(
      'project/wrong.ts',
      "import { mine } from 'portent';\n// @ts-expect-error\nexport const wrong = () => mine('a.dat', { target: 'other' });\n",
    );
    await succeed(
      project,
      join(ROOT, 'node_modules/.bin/tsc'),
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      'library.ts',
      'wrong.ts',
    );
    expect(await succeed(project, process.execPath, 'library.js')).toMatch(
      /^butter => bread in 67%[^]*60 simulated[^]*few, because rain>6\.5 => rides=few/,
    );
  },
);
