import {
  type Analysis,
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
import { cellDensities, gaussianKernel } from './density.ts';
import { gridAt } from './grid.ts';
import { cellCountJob, groupNames } from './jobs.ts';
import { checkHotspotsOptions, type HotspotsOptions, hotspotsOptions } from './options.ts';
import type { HotspotsResult } from './result.ts';

/** The latitude only sets the shape of the cells, so a sample is enough. */
const SAMPLED_LATITUDES = 10_000;

/** The median latitude of the first located events. Throws if no event has a place. */
async function typicalLatitude(events: EventsData, executor: Executor): Promise<number> {
  for (const part of events.parts) {
    const { lats } = await executor.open(part);
    const sample = lats.filter((lat) => !Number.isNaN(lat)).subarray(0, SAMPLED_LATITUDES);
    if (sample.length > 0) return sample.sort()[Math.floor(sample.length / 2)];
  }
  throw new PortentError(
    'input',
    `${events.source} has no event with a place. Name its columns with --lat and --lon.`,
  );
}

async function findHotspots(
  events: EventsData,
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

  const grid = gridAt(await typicalLatitude(events, executor), cell.meters);
  const counts = await executor.execute(cellCountJob, { by, timezone, grid, parts: events.parts });
  const kernel = gaussianKernel(bandwidth.meters / cell.meters);
  const cells = groupNames(by).flatMap((group, index) => cellDensities(group, counts[index], grid, kernel));

  const located = sum(cells.map(({ count }) => count));
  const unlocated = sum(events.partRows) - located;
  const warnings = unlocated > 0 ? [`Left out ${counted(unlocated, 'unlocated event')}.`] : [];
  return { events: located, cellLat: grid.cellLat, cellLon: grid.cellLon, cells, warnings };
}

export const hotspotsAnalysis: Analysis<
  { events: 'timeline' },
  typeof hotspotsOptions,
  { hotspots: HotspotsResult },
  HotspotsResult
> = {
  name: 'hotspots',
  inputs: { events: 'timeline' },
  options: hotspotsOptions,
  jobs: [cellCountJob],
  check: checkHotspotsOptions,
  run: async ({ events }, options, { executor }) => ({
    hotspots: await findHotspots(events, options, executor),
  }),
  result: ({ hotspots }) => hotspots,
};
