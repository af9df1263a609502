import { counted } from '@portent/domain';
import { cellGeometry, textTable, type Views } from '@portent/report/text';
import type { HotspotsResult } from './result.ts';
import { placeColumns, wordLead, wordRadius } from './wording.ts';

/** The terminal shows this many places, or with `--by` the fewer of each group. */
const PLACES_SHOWN = 10;
const PLACES_SHOWN_IN_GROUP = 3;

function* placeLines(result: HotspotsResult): Generator<string> {
  const shown = result.places.filter(
    ({ group, rank }) => rank <= (group === 'all' ? PLACES_SHOWN : PLACES_SHOWN_IN_GROUP),
  );
  yield wordLead(shown, result);
  yield wordRadius(result);
  yield* textTable(shown, placeColumns(shown));
  if (shown.every(({ area, label }) => area === null && label === null))
    yield 'To name the places, give polygons that hold them with --areas, or a column with --area.';
  yield `The other formats have all ${counted(result.cells.length, 'cell')}.`;
}

export function hotspotsViews(result: HotspotsResult): Views {
  const { cells, cellLat, cellLon } = result;
  return {
    json: () => result,
    geojson: () => ({
      type: 'FeatureCollection',
      features: cells.map(({ lat, lon, ...properties }) => ({
        type: 'Feature',
        properties,
        geometry: cellGeometry([lon, lat], cellLat, cellLon),
      })),
    }),
    table: () => placeLines(result),
    csv: () => [
      ['group', 'lat', 'lon', 'count', 'density'],
      ...cells.map(({ group, lat, lon, count, density }) => [group, lat, lon, count, density]),
    ],
  };
}
