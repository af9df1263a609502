import { counted } from '@portent/domain';
import { textTable, type Views } from '@portent/report/text';
import type { HotspotsResult } from './result.ts';

/** The table shows this many cells of each group. */
const CELLS_SHOWN = 5;
/** A cell's outline as a closed ring, in half cells east and north of its centre. */
const CORNERS = [
  [-1, -1],
  [1, -1],
  [1, 1],
  [-1, 1],
  [-1, -1],
];

export function hotspotsViews(result: HotspotsResult): Views {
  const { cells, cellLat, cellLon } = result;
  return {
    json: () => result,
    geojson: () => ({
      type: 'FeatureCollection',
      features: cells.map(({ lat, lon, ...properties }) => ({
        type: 'Feature',
        properties,
        geometry: {
          type: 'Polygon',
          coordinates: [
            CORNERS.map(([east, north]) => [lon + (east * cellLon) / 2, lat + (north * cellLat) / 2]),
          ],
        },
      })),
    }),
    table: () => [
      `The densest of ${counted(cells.length, 'cell')}. The other formats have them all.`,
      ...textTable(
        cells.filter(({ group }, at) => cells[at - CELLS_SHOWN]?.group !== group),
        [
          { heading: 'Group', cell: ({ group }) => group },
          { heading: 'Place', cell: ({ lat, lon }) => `${lat.toFixed(5)}, ${lon.toFixed(5)}` },
          { heading: 'Events', isNumber: true, cell: ({ count }) => String(count) },
          { heading: 'Per km²', isNumber: true, cell: ({ density }) => density.toFixed(1) },
        ],
      ),
    ],
    csv: () => [
      ['group', 'lat', 'lon', 'count', 'density'],
      ...cells.map(({ group, lat, lon, count, density }) => [group, lat, lon, count, density]),
    ],
  };
}
