import { dataRefOf, inlineRunner, parseOptions, runAnalysis } from '@portent/domain';
import { expect, test } from 'vitest';
import { hotspotsAnalysis } from './analysis.ts';

/** At 60 degrees north, a degree of longitude is half as long as at the equator. */
const DEGREES_PER_KM_EAST = (2 * 360) / (2 * Math.PI * 6371.0088);

/** Each event is a part of its own, so that the parts' counts must be added up. */
async function cellsOf(list, options) {
  const parts = list.map(({ kmEast = 0, time = '2024-01-01' }) =>
    dataRefOf({
      lats: Float64Array.of(60),
      lons: Float64Array.of(10 + kmEast * DEGREES_PER_KM_EAST),
      timesMs: Float64Array.of(Date.parse(time)),
    }),
  );
  const events = { source: 'events', types: [], hasTimes: true, parts, partRows: parts.map(() => 1) };
  return (
    await runAnalysis(
      hotspotsAnalysis,
      { events },
      parseOptions(hotspotsAnalysis.options, options),
      inlineRunner,
    )
  ).hotspots.cells;
}

test.each([0.5, 1])(
  'the density is a sum of Gaussians of bandwidth %f km, per square kilometre',
  async (bandwidth) => {
    const gaussian = (km) => Math.exp(-(km ** 2) / (2 * bandwidth ** 2)) / (2 * Math.PI * bandwidth ** 2);
    const events = [20, 1, 0, 0, 0].map((kmEast) => ({ kmEast }));
    expect(await cellsOf(events, { cell: '500m', bandwidth: `${bandwidth}km` })).toMatchObject([
      {
        count: 3,
        density: expect.closeTo(3 * gaussian(0) + gaussian(1), 2),
        lat: expect.closeTo(60, 2),
        lon: expect.closeTo(10, 2),
      },
      { count: 1, density: expect.closeTo(gaussian(0) + 3 * gaussian(1), 2) },
      { count: 1, density: expect.closeTo(gaussian(0), 2) },
    ]);
  },
);

test.each([
  ['weekday', 'Monday', 'Tuesday'],
  ['slot', 'evening', 'morning'],
])('each local %s has a density of its own', async (by, first, second) => {
  // In Tokyo these are Monday at 19:00, twice, and Tuesday at 07:00.
  const events = ['2024-01-01T10:00Z', '2024-01-01T10:00Z', '2024-01-01T22:00Z'].map((time) => ({ time }));
  const cells = await cellsOf(events, { by, cell: '1km', timezone: 'Asia/Tokyo' });
  expect(Object.fromEntries(cells.map(({ group, density }) => [group, density]))).toEqual({
    [first]: expect.closeTo(2 / (2 * Math.PI), 3),
    [second]: expect.closeTo(1 / (2 * Math.PI), 3),
  });
});
