import { type Analysis, openReadings } from '@portent/domain';
import { availability } from './availability.ts';
import { availabilityOptions } from './options.ts';
import type { AvailabilityResult } from './result.ts';

const inputs = { stations: 'stations?', readings: 'readings' } as const;

export const availabilityAnalysis: Analysis<
  typeof inputs,
  typeof availabilityOptions,
  { availability: AvailabilityResult },
  AvailabilityResult
> = {
  name: 'availability',
  inputs,
  options: availabilityOptions,
  // The rates learn forward in time and across stations, so the one pass does not split into shards.
  jobs: [],
  async run(data, _, { executor, explicit }) {
    const input = {
      readings: await openReadings(data.readings, executor),
      origin: data.readings,
      stations: [...data.readings.stations, ...(data.stations?.stations ?? [])],
    };
    return { availability: await availability(input, explicit) };
  },
  result: (outcome) => outcome.availability,
};
