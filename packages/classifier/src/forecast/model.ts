import {
  checkFormat,
  formatInstant,
  type Format,
  type JobFor,
  parseOptions,
  parseSaved,
  parseSavedOptions,
  PortentError,
  type Station,
} from '@portent/domain';
import * as z from 'zod/mini';
import { type Grid, timeOfTick } from './grid.ts';
import { snapshotMethod } from './lagged/snapshot-method.ts';
import { windowMethod } from './lagged/window-method.ts';
import type { Method, Trained, Training } from './method.ts';
import {
  checkModelOptions,
  horizonTicks,
  type MethodName,
  type ModelOptions,
  modelOptions,
} from './options.ts';
import { samplesIn, stationRuns } from './samples.ts';
import { weightedMethod } from './weighted/method.ts';

export const FORECAST_FORMAT: Format = { format: 'portent.forecast-model', version: 1 };

export const METHODS: Record<MethodName, Method> = {
  weighted: weightedMethod,
  window: windowMethod,
  snapshot: snapshotMethod,
};

/** Saved as it is, as JSON. */
export interface ForecastModel extends Format, Trained<unknown> {
  /** The first and last tick that the model has seen, and its number of samples. */
  training: { from: string; to: string; samples: number };
}

export function trainingBefore(cut: number, grid: Grid, options: ModelOptions): Training {
  const horizon = horizonTicks(options);
  const samples = samplesIn(grid, horizon, { start: 0, end: cut - horizon });
  if (samples.length === 0) {
    throw new PortentError(
      'input',
      `There is nothing to learn from: no station is known at two ticks a horizon apart in the ${cut} ticks of the training period. ` +
        'Give a longer history, a longer --max-gap or a smaller --test-share, or use a saved --model.',
    );
  }
  return {
    grid,
    options: parseOptions(modelOptions, options),
    cut,
    samples,
    members: stationRuns(grid, samples).map(({ station }) => station),
  };
}

export function trainingJob(options: ModelOptions): JobFor<Training, ForecastModel> {
  const job = METHODS[options.method].training;
  return {
    ...job,
    merge(parts, training) {
      const { grid, cut, samples, members } = training;
      return {
        ...FORECAST_FORMAT,
        options: training.options,
        training: {
          from: formatInstant(grid.firstMs),
          to: formatInstant(timeOfTick(grid, cut - 1)),
          samples: samples.length,
        },
        stations: members.map((station) => grid.stations[station]),
        learned: job.merge(parts, training),
      };
    },
  };
}

const savedStation: z.ZodMiniType<Station> = z.object({
  id: z.string(),
  name: z.nullable(z.string()),
  lat: z.nullable(z.number()),
  lon: z.nullable(z.number()),
});

const savedModel = z.object({
  options: z.record(z.string(), z.unknown()),
  training: z.object({ from: z.iso.datetime(), to: z.iso.datetime(), samples: z.int() }),
  stations: z.array(savedStation),
  learned: z.unknown(),
});

export function parseForecastModel(saved: unknown, source: string): ForecastModel {
  checkFormat(saved, FORECAST_FORMAT, source);
  const { training, stations, ...rest } = parseSaved(savedModel, saved, source);
  const options = parseSavedOptions(modelOptions, rest.options, source, checkModelOptions);
  const learned = parseSaved(METHODS[options.method].schema(stations.length, options), rest.learned, source, [
    'learned',
  ]);
  return { ...FORECAST_FORMAT, options, training, stations, learned };
}
