import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';

const BELOW_SERVICES = ['domain', 'core-wasm', 'runtime'];

/** What each package may import. The four services never import each other. */
const MAY_IMPORT = {
  domain: [],
  'core-wasm': ['domain'],
  runtime: ['domain'],
  report: ['domain'],
  console: ['domain', 'report'],
  ingest: BELOW_SERVICES,
  miner: [...BELOW_SERVICES, 'report'],
  classifier: [...BELOW_SERVICES, 'report'],
  notifier: [...BELOW_SERVICES, 'report', 'console'],
  cli: [...BELOW_SERVICES, 'report', 'ingest', 'miner', 'classifier', 'notifier'],
};
const WITHOUT_IO = ['domain', 'core-wasm'];

function importRule([name, allowed]) {
  const packages = Object.keys(MAY_IMPORT);
  const barred = packages.filter((other) => !allowed.includes(other));
  const bans = [
    [`^@portent.(${barred.join('|')})\\b`, `${name} may import only: ${allowed.join(', ') || 'no package'}.`],
    [`^[.][.].*\\b(${packages.join('|')}).src\\b`, 'Import another package by its name.'],
    ...(WITHOUT_IO.includes(name) ? [['^node:', `${name} does no I/O.`]] : []),
  ];
  const imports =
    ':matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)';
  return {
    files: [`packages/${name}/src/**/*.{ts,tsx}`],
    rules: {
      'no-restricted-syntax': [
        'error',
        ...bans.map(([pattern, message]) => ({ selector: `${imports}[source.value=/${pattern}/]`, message })),
      ],
    },
  };
}

export default defineConfig(
  { ignores: ['**/dist', '**/generated', '.nx', '**/.cache'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['packages/*/src/**/*.{ts,tsx}', 'bench/**/*.ts'],
    ignores: ['**/*.test.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['packages/*/src/**/*.{ts,tsx,js}'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx', '.js'],
      'import-x/resolver-next': [createNodeResolver()],
    },
    rules: {
      // Imports of types and dynamic imports are allowed, since neither affects the order in which modules load.
      // MAY_IMPORT rules out cycles between packages, so the search stays inside each one.
      'import-x/no-cycle': ['error', { ignoreExternal: true, allowUnsafeDynamicCyclicDependency: true }],
    },
  },
  {
    files: ['packages/core-wasm/assembly/**'],
    // Integer literals are exact up to 64 bits in AssemblyScript.
    rules: { 'no-loss-of-precision': 'off' },
  },
  Object.entries(MAY_IMPORT).map(importRule),
);
