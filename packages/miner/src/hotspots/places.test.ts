import { dataRefOf, inlineRunner, parseOptions, runAnalysis } from '@portent/domain';
import { expect, test } from 'vitest';
import { hotspotsAnalysis } from './analysis.ts';
import { hotspotsViews } from './view.ts';

const PLACE_NAMES = ['Mill Road', 'Quay Street'];

/** Each spot is a part of its own, so that what the parts find must be added up. */
async function hotspotsOf(spots, options = {}, areas = undefined) {
  const parts = spots.map(({ lat, lon, count, name }) =>
    dataRefOf({
      lats: new Float64Array(count).fill(lat),
      lons: new Float64Array(count).fill(lon),
      places: new Int32Array(count).fill(PLACE_NAMES.indexOf(name)),
    }),
  );
  const events = { placeNames: PLACE_NAMES, parts, partRows: spots.map(({ count }) => count) };
  const explicit = parseOptions(hotspotsAnalysis.options, options);
  return (await runAnalysis(hotspotsAnalysis, { events, areas }, explicit, inlineRunner)).hotspots;
}

test('neighbouring cells are one place, named by its area, or its commonest address, or its coordinates', async () => {
  // 0.00225 degrees of latitude are one cell.
  const spots = [
    { lat: 60, lon: 10, count: 20, name: 'Mill Road' },
    { lat: 60.00225, lon: 10, count: 15, name: 'Quay Street' },
    { lat: 59.99775, lon: 10, count: 15, name: 'Quay Street' },
    { lat: 60.1, lon: 10, count: 30, name: 'Mill Road' },
    { lat: 60.2, lon: 10, count: 20 },
  ];
  const rings = JSON.parse('[[[9,60.05],[11,60.05],[11,60.15],[9,60.15]]]');
  const { places } = await hotspotsOf(spots, {}, { areas: [{ name: 'Harbour', rings }] });
  expect(places).toMatchObject([
    { rank: 1, name: 'Quay Street', area: null, events: 50, share: 0.5, lat: 60, lon: 10 },
    { rank: 2, name: 'Harbour', label: 'Mill Road', events: 30, share: 0.3 },
    { rank: 3, name: '60.2000, 10.0000', label: null, events: 20, share: 0.2 },
  ]);
});

test('a lone event far from a crowd is no place', async () => {
  const { places } = await hotspotsOf([
    { lat: 60, lon: 10, count: 99 },
    { lat: 61, lon: 10, count: 1 },
  ]);
  expect(places).toMatchObject([{ events: 99, share: 0.99 }]);
});

test.each([
  [6, 4],
  [4, 6],
])('%d events west of the antimeridian on Taveuni and %d east of it are one place', async (west, east) => {
  const spots = [
    { lat: -16.8, lon: 179.9999, count: west },
    { lat: -16.8, lon: -179.9999, count: east },
  ];
  const result = await hotspotsOf(spots, { cell: '1km' });
  expect(result.places).toMatchObject([{ events: 10 }]);
  expect(Math.abs(result.places[0].lon)).toBeCloseTo(180, 3);

  const polygons = hotspotsViews(result)
    .geojson()
    .features.flatMap(({ geometry: { type, coordinates } }) =>
      type === 'Polygon' ? [coordinates] : coordinates,
    );
  const spans = polygons.map(([[[left], [right]]]) => [left, right]);
  expect(spans.flat().map(Math.abs).sort().slice(-2)).toEqual([180, 180]);
  const width = spans.reduce((total, [left, right]) => total + right - left, 0);
  expect(width).toBeCloseTo(result.cells.length * result.cellLon, 9);
  for (const { lon } of spots)
    expect(spans.filter(([left, right]) => left <= lon && lon < right)).toHaveLength(1);
});
