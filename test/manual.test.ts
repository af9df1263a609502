import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { COMMANDS } from '../packages/cli/src/commands/index.ts';
import { CLI, execute, portent, ROOT, scratch } from './support/portent.ts';
import { servers } from './support/services.ts';

const [bin, file] = [scratch(), scratch()];
const serve = servers();
const USUAL_ADDRESS = '127.0.0.1:50051';
chmodSync(bin('portent', `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`), 0o755);

const PAGES = new Set([
  'tutorial.md',
  ...readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md')),
]);
const BLOCKS = [...PAGES].flatMap((page) =>
  [...readFileSync(join(ROOT, 'docs', page), 'utf8').matchAll(/```sh\n([^]*?)```/g)].map(([, block]) => [
    page,
    block,
  ]),
);

async function exampleOf(name) {
  const { stdout } = await portent([name, '--help']);
  return new RegExp(`Example:\\n +(portent ${name} .*)\\n$`).exec(stdout)[1];
}

let server;
beforeAll(async () => {
  const flags = (await exampleOf('serve')).split(' ').slice(2);
  server = await serve(flags, { cwd: file() });
});

const run = (script) =>
  execute('bash', ['-eo', 'pipefail', '-c', script.replaceAll(USUAL_ADDRESS, server.grpc)], {
    cwd: file(),
    env: { ...process.env, PATH: bin() + delimiter + process.env.PATH, PORTENT_SERVER: server.grpc },
  });
const SUCCESS = { code: 0, stdout: expect.stringMatching(/\w/) };

// In this order: later ones use the files, models and alerts of earlier ones.
test.each(BLOCKS)('the commands of %s run', async (_, block) => {
  expect(await run(block)).toMatchObject(SUCCESS);
});

test.each(COMMANDS.map(({ name }) => name).filter((name) => name !== 'serve'))(
  'the example of %s --help runs',
  async (name) => {
    expect(await run(await exampleOf(name))).toMatchObject(SUCCESS);
  },
);

test.each([[[]], [['serve']]])(
  'the help of %j that the build keeps is the one made on demand',
  async (command) => {
    expect(await portent([...command, '--help'])).toEqual(await portent(['help', ...command]));
  },
);

test('every link between pages leads to a file, and to a heading in it', () => {
  for (const page of ['README.md', ...[...PAGES].map((name) => `docs/${name}`)]) {
    for (const [link, path, anchor] of readFileSync(join(ROOT, page), 'utf8').matchAll(
      /\]\((?!http)([^)#]*)#?([^)]*)\)/g,
    )) {
      const target = path ? join(ROOT, page, '..', path) : join(ROOT, page);
      expect(readdirSync(join(target, '..')), link).toContain(target.split('/').at(-1));
      if (anchor)
        expect(readFileSync(target, 'utf8').toLowerCase().replaceAll(' ', '-'), link).toContain(
          `#-${anchor}\n`,
        );
    }
  }
});
