import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';

/**
 * Bundles browser code into a module that exports two strings, SCRIPT and STYLE, for a page to carry inline.
 * @param {object} bundle Paths are from the working directory.
 * @param {string} bundle.script
 * @param {string} bundle.style
 * @param {string[]} bundle.libraries Those that are bundled. Their licences ask that a notice go with every copy.
 * @param {string} bundle.output
 * @returns {Promise<void>}
 */
export async function buildBrowserAssets({ script, style, libraries, output }) {
  const { outputFiles } = await build({
    absWorkingDir: process.cwd(),
    entryPoints: { script, style },
    outdir: dirname(output),
    write: false,
    bundle: true,
    minify: true,
    target: 'es2022',
    legalComments: 'none',
    // Leaflet's images belong to controls that the map does not use.
    loader: { '.png': 'empty' },
    external: ['#default#VML'],
  });
  const textOf = (/** @type {string} */ end) => outputFiles.find(({ path }) => path.endsWith(end))?.text;
  const notices = libraries.map((name) => {
    const licence = readFileSync(new URL('LICENSE', import.meta.resolve(`${name}/package.json`)), 'utf8');
    // A browser would change any CR, and so the script's hash.
    return `/* ${name}: ${licence.replaceAll('\r', '')} */\n`;
  });
  mkdirSync(dirname(output), { recursive: true });
  writeFileSync(
    output,
    `export const SCRIPT = ${JSON.stringify(notices.join('') + textOf('.js'))};\n` +
      `export const STYLE = ${JSON.stringify(textOf('.css'))};\n`,
  );
}
