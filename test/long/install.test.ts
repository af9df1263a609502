import { cpSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { expectToRun, succeed } from '../support/installed.ts';
import { ROOT, scratch } from '../support/portent.ts';
import { servers } from '../support/services.ts';

const file = scratch();
const serve = servers();
const LONG = { timeout: 400_000 };

test(
  'installed from npm pack, the demo, the services and the typed example of the library run',
  LONG,
  async () => {
    const project = file('project');
    mkdirSync(project);
    // A copy is packed, since `prepare` would replace the build that other tests are running.
    await succeed(ROOT, process.execPath, 'packages/cli/build-types.js');
    for (const name of ['dist', 'proto'])
      cpSync(join(ROOT, name), file(`built/${name}`), { recursive: true });
    file('built/package.json', JSON.stringify({ ...manifest, scripts: {} }));
    await succeed(project, 'npm', 'pack', file('built'));
    const [archive] = readdirSync(project);
    file('project/package.json', '{"type":"module"}');
    await succeed(project, 'npm', 'install', `./${archive}`);
    await expectToRun(join(project, 'node_modules/.bin/portent'), file, serve);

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
