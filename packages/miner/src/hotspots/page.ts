import { counted, percent } from '@portent/domain';
import {
  leafletMap,
  type LegendEntry,
  type MapFrame,
  type MapPoint,
  page,
  type PageContext,
  section,
  sortableTable,
  table,
} from '@portent/report';
import type { HotspotPlace, HotspotsResult } from './result.ts';
import { placeColumns, wordLead, wordRadius } from './wording.ts';

/** The map draws only the densest cells of each group, to keep the page small. */
const MAX_CELLS = 2500;
/** From sparse to dense. Each colour reaches twice the density of the one before it. */
const COLOURS = ['#fed98e', '#feb24c', '#fd8d3c', '#e8491d', '#b10026'];

const PLACE_COLOUR = '#0072b2';

function placePoint({ rank, name, label, lat, lon, events, share }: HotspotPlace): MapPoint {
  const popup = [`${counted(events, 'event')}, ${percent(share, 1)}`];
  if (label !== null && label !== name) popup.push(`Most often filed as ${label}`);
  return { lat, lon, label: `${rank}. ${name}`, popup, colour: PLACE_COLOUR, radius: 4 };
}

export function hotspotsReport(result: HotspotsResult, context: PageContext): string {
  const { places, cells, cellLat, cellLon } = result;
  const names = [...new Set(cells.map(({ group }) => group))];
  const groups = names.map((name) => cells.filter(({ group }) => group === name).slice(0, MAX_CELLS));
  const peaks = groups.map(([{ density }]) => density);
  const maxDensity = Math.max(...peaks);
  const bounds = COLOURS.map((_, step) => maxDensity / 2 ** (COLOURS.length - 1 - step));
  const perArea = (density: number): string => `${Number(density.toPrecision(2))} per km²`;
  const frames = groups.map((shown, index): MapFrame => ({
    points: { hidden: places.map(({ group }) => group !== names[index]) },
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
  legend.push({ colour: PLACE_COLOUR, label: 'a ranked place' });
  const points = places.map(placePoint);
  const controls = [{ label: 'When', choices: names, initial: peaks.indexOf(maxDensity) }];
  const isCut = groups.flat().length < cells.length;
  return page('Hotspots', wordLead(places, result), context, [
    section(
      names.length === 1 && names[0] !== 'all' ? `Density: ${names[0]}` : 'Density',
      [
        'Click a cell for its figures.',
        names.length > 1 && ' The colours mean the same at every time.',
        isCut && ` At most the ${counted(MAX_CELLS, 'densest cell')} are shown at once.`,
      ],
      leafletMap({ description: 'Map of the density of events', points, legend, controls, frames }, context),
    ),
    section(
      'The busiest places',
      [wordRadius(result), names.length > 1 && ' Shares are of the events of that time.'],
      (names.length > 1 ? sortableTable : table)(places, placeColumns(places)),
    ),
  ]);
}
