// Bundles the console's browser code, with Preact and the map, into two strings that its page carries inline.
import { fileURLToPath } from 'node:url';
import { buildBrowserAssets } from '@portent/report/build-browser';

process.chdir(fileURLToPath(new URL('.', import.meta.url)));
await buildBrowserAssets({
  script: 'src/browser/main.tsx',
  style: 'src/browser/style/console.css',
  libraries: ['leaflet', 'preact'],
  output: 'generated/assets.js',
});
