import * as Plot from '@observablehq/plot';
import { counted } from '@portent/domain';
import { html, legend, map, page, type PageContext, section, sideBySide, swatch } from '@portent/report';
import type { HotspotCell, HotspotsResult } from './result.ts';

/** Each map draws only its densest cells, to keep the page small. */
const MAX_CELLS = 2500;
/** From sparse to dense. Each colour reaches twice the density of the one before it. */
const COLOURS = ['#fed98e', '#fe9929', '#d95f0e', '#993404', '#4d1a02'];

/** The corners of the map. They leave out the outer 1% on each side, or a few far cells would shrink a city to a dot. */
function frameOf(cells: HotspotCell[]): { lat: number; lon: number }[] {
  const lats = cells.map(({ lat }) => lat).sort((a, b) => a - b);
  const lons = cells.map(({ lon }) => lon).sort((a, b) => a - b);
  return [0.01, 0.99].map((share) => {
    const rank = Math.floor(share * cells.length);
    return { lat: lats[rank], lon: lons[rank] };
  });
}

export function hotspotsReport({ events, cells }: HotspotsResult, context: PageContext): string {
  const groups = [...new Set(cells.map(({ group }) => group))].map((group) =>
    cells.filter((cell) => cell.group === group).slice(0, MAX_CELLS),
  );
  const maxDensity = Math.max(...groups.map(([{ density }]) => density));
  const bounds = COLOURS.map((_, step) => maxDensity / 2 ** (COLOURS.length - 1 - step));
  const frame = frameOf(groups.flat());
  const maps = groups.map((shown) =>
    section(
      shown[0].group,
      `Its ${counted(shown.length, 'densest cell')}.`,
      map(`Density: ${shown[0].group}`, frame, (plane) => [
        Plot.dot(shown.toReversed(), {
          ...plane,
          symbol: 'square',
          r: 2.5,
          clip: true,
          fill: ({ density }: HotspotCell) => COLOURS[bounds.findIndex((bound) => density <= bound)],
        }),
      ]),
    ),
  );
  return page(
    'Hotspots',
    `${counted(events, 'event')}.`,
    context,
    html`${legend(...COLOURS.map((colour, step) => swatch(colour, `to ${Number(bounds[step].toPrecision(2))} per km²`, '■')))}${sideBySide(maps)}`,
  );
}
