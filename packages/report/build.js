// Bundles the map's browser code and Leaflet into two strings, which a page with a map carries inline.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('.', import.meta.url)));
const { outputFiles } = await build({
  absWorkingDir: process.cwd(),
  entryPoints: { script: 'src/map/browser/main.ts', style: 'src/map/browser/map.css' },
  outdir: 'generated',
  write: false,
  bundle: true,
  minify: true,
  target: 'es2022',
  legalComments: 'none',
  // Leaflet's images belong to controls that the map does not use.
  loader: { '.png': 'empty' },
  external: ['#default#VML'],
});
const [script, style] = ['.js', '.css'].map(
  (end) => outputFiles.find(({ path }) => path.endsWith(end))?.text,
);
// Leaflet's licence asks that its notice go with every copy. A browser would change any CR, and so the script's hash.
const licence = readFileSync(new URL(import.meta.resolve('leaflet/LICENSE')), 'utf8').replaceAll('\r', '');

mkdirSync('generated', { recursive: true });
writeFileSync(
  'generated/map-assets.js',
  `export const MAP_SCRIPT = ${JSON.stringify(`/* Leaflet: ${licence} */\n${script}`)};\n` +
    `export const MAP_STYLE = ${JSON.stringify(style)};\n`,
);
