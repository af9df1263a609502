import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { ROOT } from './support/portent.ts';

const eslint = new ESLint({ cwd: ROOT });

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
