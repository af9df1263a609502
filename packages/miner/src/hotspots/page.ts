import * as Plot from '@observablehq/plot';
import { counted } from '@portent/domain';
import { html, legend, map, page, type PageContext, section, sideBySide, swatch } from '@portent/report';
import type { HotspotCell, HotspotsResult } from './result.ts';

const MAX_CELLS = 2500;
const HEAT = ['#fed98e', '#fe9929', '#d95f0e', '#993404', '#4d1a02'];

export function hotspotsReport({ events, cells }: HotspotsResult, context: PageContext): string {
  const groups = [...new Set(cells.map(({ group }) => group))].map((group) =>
    cells.filter((cell) => cell.group === group).slice(0, MAX_CELLS),
  );
  const most = Math.max(...groups.map(([{ density }]) => density));
  const bounds = HEAT.map((_, step) => most / 2 ** (HEAT.length - 1 - step));
  // A few far-off cells would shrink the city to a dot.
  const middle = (['lat', 'lon'] as const).map((axis) =>
    groups
      .flat()
      .map((cell) => cell[axis])
      .sort((a, b) => a - b),
  );
  const frame = [0.01, 0.99].map((share) => ({
    lat: middle[0][Math.floor(share * middle[0].length)],
    lon: middle[1][Math.floor(share * middle[1].length)],
  }));
  const maps = groups.map((own) =>
    section(
      own[0].group,
      `Its ${counted(own.length, 'densest cell')}.`,
      map(`Density: ${own[0].group}`, frame, (plane) => [
        Plot.dot(own.toReversed(), {
          ...plane,
          symbol: 'square',
          r: 2.5,
          clip: true,
          fill: ({ density }: HotspotCell) => HEAT[bounds.findIndex((bound) => density <= bound)],
        }),
      ]),
    ),
  );
  return page(
    'Hotspots',
    `${counted(events, 'event')}.`,
    context,
    html`${legend(...HEAT.map((colour, step) => swatch(colour, `to ${Number(bounds[step].toPrecision(2))} per km²`, '■')))}${sideBySide(maps)}`,
  );
}
