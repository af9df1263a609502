// The script of a report: draws each map from the JSON inside its element.
import type { MapData, TileSource } from '../map-data.ts';
import { MapView } from './map-view.ts';

for (const box of document.querySelectorAll<HTMLElement>('[data-map]')) {
  const json = box.querySelector('script')!.text;
  const { data, tiles } = JSON.parse(json) as { data: MapData; tiles: TileSource };
  box.querySelector('[data-without-script]')!.remove();
  new MapView(box, tiles).show(data);
}
