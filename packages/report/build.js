// Bundles the map's browser code and Leaflet into two strings, which a page with a map carries inline.
import { fileURLToPath } from 'node:url';
import { buildBrowserAssets } from './build-browser.js';

process.chdir(fileURLToPath(new URL('.', import.meta.url)));
await buildBrowserAssets({
  script: 'src/map/browser/main.ts',
  style: 'src/map/browser/map.css',
  libraries: ['leaflet'],
  output: 'generated/map-assets.js',
});
