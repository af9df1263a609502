// Bundles the browser code of the console and of the city dashboard, each into two strings that its page carries inline.
import { fileURLToPath } from 'node:url';
import { buildBrowserAssets } from '@portent/report/build-browser';

process.chdir(fileURLToPath(new URL('.', import.meta.url)));
await buildBrowserAssets({
  script: 'src/browser/main.tsx',
  style: 'src/browser/style/console.css',
  libraries: ['leaflet', 'preact'],
  output: 'generated/assets.js',
});
await buildBrowserAssets({
  script: 'src/city/browser/main.tsx',
  style: 'src/city/browser/city.css',
  libraries: ['leaflet', 'preact'],
  output: 'generated/city-assets.js',
});
