import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { ROOT, scratch } from './support/portent.ts';

const eslint = new ESLint({ cwd: ROOT });
const file = scratch();

test.each([
  ['classifier', "import '@portent/domain';", 0],
  ['classifier', "import '@portent/ingest';", 1],
  ['classifier', "await import('@portent/ingest');", 1],
  ['ingest', "export * from '../../classifier/src/index.ts';", 1],
  ['domain', "import 'node:fs';", 1],
])('in %s, %s has %i lint errors', async (name, code, errors) => {
  const [{ messages }] = await eslint.lintText(code, { filePath: `packages/${name}/src/probe.test.ts` });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(Array(errors).fill('no-restricted-syntax'));
});

test.each([
  ['a value', "import { first } from './first.ts';\nexport const third = first;", 1],
  ['a re-export', "export { first as third } from './first.ts';", 1],
  ['a type', "import type { first } from './first.ts';\nexport const third: typeof first = 1;", 0],
  ['a dynamic import', "export const third = () => import('./first.ts');", 0],
])('three modules in a circle that %s closes have the right cycle errors', async (name, closing, errors) => {
  // The rule reads the other modules from disk, so each circle gets a workspace of its own.
  const workspace = name.replaceAll(' ', '-');
  const sources = `${workspace}/packages/miner/src`;
  mkdirSync(file(sources), { recursive: true });
  file(`${workspace}/package.json`, '{}');
  const first = file(
    `${sources}/first.ts`,
    "import { second } from './second.ts';\nexport const first = second;",
  );
  file(`${sources}/second.ts`, "import { third } from './third.ts';\nexport const second = third;");
  file(`${sources}/third.ts`, closing);
  const linter = new ESLint({
    cwd: file(workspace),
    overrideConfigFile: join(ROOT, 'eslint.config.js'),
    // No tsconfig.json covers these modules, so the rules that need types cannot run.
    overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
    ruleFilter: ({ ruleId }) => !ruleId.startsWith('@typescript-eslint/'),
  });
  const [{ messages }] = await linter.lintFiles(first);
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(Array(errors).fill('import-x/no-cycle'));
});

// The lint rule passes over imports of types, though a circle of them ties modules together all the same.
test('no circle closes through an import of types', () => {
  const sources = readdirSync(join(ROOT, 'packages')).flatMap((name) => {
    const folder = join(ROOT, 'packages', name, 'src');
    return readdirSync(folder, { recursive: true }).flatMap((path) =>
      path.endsWith('.ts') ? join(folder, path) : [],
    );
  });
  const imports = new Map(
    sources.map((path) => [
      path,
      Array.from(readFileSync(path, 'utf8').matchAll(/from '(\.[^']*)'/g), ([, target]) =>
        join(dirname(path), target),
      ),
    ]),
  );
  expect(imports.size).toBeGreaterThan(100);
  // What is left after peeling off every module that imports nothing that is left lies in a circle, or leads to one.
  for (let before = Infinity; imports.size < before;) {
    before = imports.size;
    for (const [path, targets] of imports)
      if (!targets.some((target) => imports.has(target))) imports.delete(path);
  }
  expect([...imports.keys()]).toEqual([]);
});
