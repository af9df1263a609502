import { counted } from '@portent/domain';
import {
  leafletMap,
  type LegendEntry,
  type MapFrame,
  page,
  type PageContext,
  section,
} from '@portent/report';
import type { HotspotsResult } from './result.ts';

/** The map draws only the densest cells of each group, to keep the page small. */
const MAX_CELLS = 2500;
/** From sparse to dense. Each colour reaches twice the density of the one before it. */
const COLOURS = ['#fed98e', '#feb24c', '#fd8d3c', '#e8491d', '#b10026'];

export function hotspotsReport(
  { events, cells, cellLat, cellLon }: HotspotsResult,
  context: PageContext,
): string {
  const names = [...new Set(cells.map(({ group }) => group))];
  const groups = names.map((name) => cells.filter(({ group }) => group === name).slice(0, MAX_CELLS));
  const peaks = groups.map(([{ density }]) => density);
  const maxDensity = Math.max(...peaks);
  const bounds = COLOURS.map((_, step) => maxDensity / 2 ** (COLOURS.length - 1 - step));
  const perArea = (density: number): string => `${Number(density.toPrecision(2))} per km²`;
  const frames = groups.map((shown): MapFrame => ({
    grid: {
      cellLat,
      cellLon,
      cells: shown.map(({ lat, lon, count, density }) => [
        lat,
        lon,
        COLOURS[bounds.findIndex((bound) => density <= bound)],
        `${counted(count, 'event')}; smoothed, ${perArea(density)}`,
      ]),
    },
  }));
  const legend = COLOURS.map((colour, step): LegendEntry => ({
    colour,
    label: `to ${perArea(bounds[step])}`,
    shape: 'square',
  }));
  const controls = [{ label: 'When', choices: names, initial: peaks.indexOf(maxDensity) }];
  const isCut = groups.flat().length < cells.length;
  return page(
    'Hotspots',
    `${counted(events, 'event')}.`,
    context,
    section(
      names.length === 1 ? `Density: ${names[0]}` : 'Density',
      [
        'Click a cell for its figures.',
        names.length > 1 && ' The colours mean the same at every time.',
        isCut && ` At most the ${counted(MAX_CELLS, 'densest cell')} are shown at once.`,
      ],
      leafletMap({ description: 'Map of the density of events', legend, controls, frames }, context),
    ),
  );
}
