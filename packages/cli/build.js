// Bundles the private packages into dist/. Third-party dependencies stay outside, apart from the two that every
// command loads: bundled, they start several times faster.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: [
    'packages/cli/src/portent.ts',
    'packages/cli/src/main.ts',
    'packages/cli/src/index.ts',
    'packages/cli/src/worker.ts',
    'packages/cli/src/service-thread.ts',
    'packages/ingest/src/formats/parquet-thread.js',
  ],
  entryNames: '[name]',
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies).filter((name) => !['commander', 'zod'].includes(name)),
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
  },
  logLevel: 'warning',
});

const { helpTexts } = await import(pathToFileURL('dist/main.js').href);
writeFileSync('dist/help.json', JSON.stringify(await helpTexts()));
