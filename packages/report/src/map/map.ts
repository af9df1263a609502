import { html, Markup } from '../html.ts';
import type { MapData, MapOutline, Rings } from './map-data.ts';
import { type TileChoice, tileSource } from './tiles.ts';

export interface MapContext extends TileChoice {
  /** Drawn under every map. */
  outlines?: MapOutline[];
}

/** Five decimals of a degree are about a metre. */
const COORDINATE_SCALE = 1e5;

function withRoundedRings<Shape extends { rings: Rings }>(shape: Shape): Shape {
  const round = (degrees: number): number => Math.round(degrees * COORDINATE_SCALE) / COORDINATE_SCALE;
  return { ...shape, rings: shape.rings.map((ring) => ring.map(([lon, lat]) => [round(lon), round(lat)])) };
}

/** A map for a page. `page` adds the script that draws it, once however many maps there are. */
export function leafletMap(data: MapData, context: MapContext): Markup {
  const outlines = [...(data.outlines ?? []), ...(context.outlines ?? [])];
  const content = {
    data: {
      ...data,
      polygons: data.polygons?.map(withRoundedRings),
      outlines: outlines.map(withRoundedRings),
    },
    tiles: tileSource(context),
  };
  // With no "<" in it, the JSON cannot end its element.
  const json = JSON.stringify(content).replaceAll('<', '\\u003c');
  return html`<div data-map>
    ${new Markup(`<script type="application/json">${json}</script>`)}
    <p data-without-script>The map needs JavaScript.</p>
  </div>`;
}
