import { html, jsonScript, type Markup } from '../html.ts';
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
  return html`<div data-map>
    ${jsonScript(content)}
    <p data-without-script>The map needs JavaScript.</p>
  </div>`;
}
