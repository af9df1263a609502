import {
  type Analysis,
  type Area,
  counted,
  DAY_MS,
  type EventsData,
  type Executor,
  GRAIN_MS,
  GRAIN_WORDS,
  HOUR_MS,
  optionError,
  PortentError,
  sum,
} from '@portent/domain';
import type { Point } from '../places/place-names.ts';
import { cellDensities, gaussianKernel } from './density.ts';
import { gridAt } from './grid.ts';
import { cellCountJob, groupNames } from './jobs.ts';
import { checkHotspotsOptions, type HotspotsOptions, hotspotsOptions } from './options.ts';
import { peakRadiusCells } from './peaks.ts';
import { rankPlaces } from './ranked-places.ts';
import type { HotspotsResult } from './result.ts';
import { surveyJob } from './survey-job.ts';

/** The place only sets the shape of the cells and where their columns end, so a sample is enough. */
const SAMPLED_PLACES = 10_000;

/** The median latitude and longitude of the first located events. Throws if no event has a place. */
async function typicalPlace(events: EventsData, executor: Executor): Promise<Point> {
  for (const part of events.parts) {
    const { lats, lons } = await executor.open(part);
    const middleOf = (degrees: Float64Array): number | undefined => {
      const sample = degrees.filter((_, event) => !Number.isNaN(lats[event])).subarray(0, SAMPLED_PLACES);
      return sample.sort().at(Math.floor(sample.length / 2));
    };
    const lat = middleOf(lats);
    if (lat !== undefined) return { lat, lon: middleOf(lons)! };
  }
  throw new PortentError(
    'input',
    `${events.source} has no event with a place. Name its columns with --lat and --lon.`,
  );
}

async function findHotspots(
  events: EventsData,
  areas: Area[],
  options: HotspotsOptions,
  executor: Executor,
): Promise<HotspotsResult> {
  const { by, cell, bandwidth = cell, timezone } = options;
  if (by && !events.hasTimes)
    throw optionError(
      'by',
      `needs times, and ${events.source} has no column for them. Name one with --time.`,
    );
  const { timeGrain = 'exact' } = events;
  if (by && GRAIN_MS[timeGrain] > (by === 'slot' ? HOUR_MS : DAY_MS))
    throw optionError(
      'by',
      `${by} needs finer times, and ${events.source} has only ${GRAIN_WORDS[timeGrain]}.`,
    );

  const grid = gridAt(await typicalPlace(events, executor), cell.meters);
  const counts = await executor.execute(cellCountJob, { by, timezone, grid, parts: events.parts });
  const kernel = gaussianKernel(bandwidth.meters / cell.meters);
  const groups = groupNames(by).map((group, index) => cellDensities(group, counts[index], grid, kernel));
  const cells = groups
    .flat()
    .map(({ group, lat, lon, count, density }) => ({ group, lat, lon, count, density }));
  const radiusCells = peakRadiusCells(bandwidth.meters / cell.meters);
  const places = await rankPlaces({ events, areas }, groups, { by, timezone, grid, radiusCells }, executor);

  const located = sum(cells.map(({ count }) => count));
  const unlocated = sum(events.partRows) - located;
  const warnings = unlocated > 0 ? [`Left out ${counted(unlocated, 'unlocated event')}.`] : [];
  if (areas.length > 0 && places.every(({ area }) => area === null))
    warnings.push('None of the busiest places lies in a polygon of --areas.');
  const { cellLat, cellLon } = grid;
  const radiusMeters = radiusCells * cell.meters;
  return { events: located, cellLat, cellLon, radiusMeters, places, cells, warnings };
}

export const hotspotsAnalysis: Analysis<
  { areas: 'areas?'; events: 'timeline' },
  typeof hotspotsOptions,
  { hotspots: HotspotsResult },
  HotspotsResult
> = {
  name: 'hotspots',
  inputs: { areas: 'areas?', events: 'timeline' },
  options: hotspotsOptions,
  jobs: [cellCountJob, surveyJob],
  check: checkHotspotsOptions,
  run: async ({ areas, events }, options, { executor }) => ({
    hotspots: await findHotspots(events, areas?.areas ?? [], options, executor),
  }),
  result: ({ hotspots }) => hotspots,
};
