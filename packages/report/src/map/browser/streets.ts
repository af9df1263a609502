import * as L from 'leaflet';
import type { TileSource } from '../map-data.ts';
import { button, element } from './elements.ts';

const FROM_A_FILE =
  'OpenStreetMap serves streets only to pages on a web server, and this is a file. ' +
  'Serve it over HTTP, or make the report with --tiles and another provider.';

/** A button that shows and hides the streets. `say` tells the reader why there are none. */
export function streetsButton(map: L.Map, source: TileSource, say: (text: string) => void): HTMLElement {
  const { url, attribution, attributionUrl: href, needsReferer, loadsAtOnce } = source;
  const credit = href
    ? element('a', { href, target: '_blank', rel: 'noopener' }, attribution)
    : element('span', {}, attribution);
  const layer = L.tileLayer(url, {
    attribution: credit.outerHTML,
    maxZoom: map.getMaxZoom(),
    referrerPolicy: 'strict-origin-when-cross-origin',
    // Only the tiles of a view that has come to rest are fetched.
    updateWhenIdle: true,
    updateWhenZooming: false,
  });
  layer.on('tileerror', () => say('Some streets could not be loaded.'));

  const toggle = button('Show streets', () => {
    if (needsReferer && !location.protocol.startsWith('http')) return say(FROM_A_FILE);
    say('');
    if (map.hasLayer(layer)) layer.remove();
    else layer.addTo(map);
    toggle.textContent = map.hasLayer(layer) ? 'Hide streets' : 'Show streets';
  });
  toggle.title = `Loads pictures from ${new URL(url).hostname}`;
  if (loadsAtOnce) toggle.click();
  return toggle;
}
