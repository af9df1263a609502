import { checkFormat, type Format, parseSaved, parseSavedOptions, type Station } from '@portent/domain';
import * as z from 'zod/mini';
import { format1Method } from './format-1/method.ts';
import { type Interval, savedInterval } from './intervals.ts';
import { snapshotMethod } from './lagged/snapshot-method.ts';
import { windowMethod } from './lagged/window-method.ts';
import type { Method, Trained, Trainer } from './method.ts';
import { checkModelOptions, type MethodName, modelOptions } from './options.ts';
import { queueMethod } from './queue/method.ts';
import { newRates, type Rates } from './queue/rates.ts';
import { openRates, type SavedRates, savedRates, saveRates } from './queue/saved-rates.ts';
import { weightedMethod } from './weighted/method.ts';

export const FORECAST_FORMAT: Format = { format: 'portent.forecast-model', version: 2 };

export const METHODS: Record<MethodName, Method & Trainer> = {
  weighted: weightedMethod,
  queue: queueMethod,
  window: windowMethod,
  snapshot: snapshotMethod,
};

/** Saved as it is, as JSON. */
export interface ForecastModel extends Format, Trained<unknown> {
  /** The first and last tick that the rules have seen, and their number of samples. */
  training: { from: string; to: string; samples: number };
  /** The type of vehicle that counted as a bike, if not all did. */
  vehicleType?: string;
  /** Format 1 has none. */
  intervals?: Interval[];
  /**
   * The queue's rates at the end of training, from which a backtest starts, and then at the newest reading seen.
   * Format 1 has none.
   */
  rates?: SavedRates[];
}

export function methodOf({ version, options }: Pick<ForecastModel, 'version' | 'options'>): Method {
  return version === 1 && options.method === 'weighted' ? format1Method : METHODS[options.method];
}

/**
 * The latest rates that know nothing after `atMs`, among the model's and `known`. If all do, the model's first, set to
 * go through the readings anew.
 */
export function ratesBefore({ rates = [], training }: ForecastModel, atMs: number, known?: Rates): Rates {
  const latest = rates.findLast(({ through }) => Date.parse(through) <= atMs);
  const latestMs = latest ? Date.parse(latest.through) : -Infinity;
  if (known && known.throughMs <= atMs && known.throughMs >= latestMs) return known;
  if (latest) return openRates(latest);
  if (rates.length === 0) return newRates();
  const first = openRates(rates[0]);
  return {
    ...first,
    throughMs: -Infinity,
    known: { fromMs: Date.parse(training.from), toMs: first.throughMs },
  };
}

/** The model with these as its newest rates, unless it has newer ones. */
export function withNewestRates(model: ForecastModel, newest: Rates): ForecastModel {
  const { version, rates = [] } = model;
  const lastMs = rates.length > 0 ? Date.parse(rates.at(-1).through) : -Infinity;
  if (version === 1 || newest.throughMs <= lastMs) return model;
  return { ...model, rates: [...rates.slice(0, 1), saveRates(newest)] };
}

const savedStation: z.ZodMiniType<Station> = z.object({
  id: z.string(),
  name: z.nullable(z.string()),
  lat: z.nullable(z.number()),
  lon: z.nullable(z.number()),
  isVirtual: z.optional(z.boolean()),
});

const savedModel = z.object({
  version: z.int(),
  options: z.record(z.string(), z.unknown()),
  training: z.object({ from: z.iso.datetime(), to: z.iso.datetime(), samples: z.int() }),
  vehicleType: z.optional(z.string()),
  stations: z.array(savedStation),
  learned: z.unknown(),
  intervals: z.optional(z.array(savedInterval)),
  rates: z.optional(z.array(savedRates).check(z.minLength(1))),
});

export function parseForecastModel(saved: unknown, source: string): ForecastModel {
  checkFormat(saved, FORECAST_FORMAT, source);
  const model = parseSaved(savedModel, saved, source);
  const options = parseSavedOptions(modelOptions, model.options, source, checkModelOptions);
  const schema = methodOf({ ...model, options }).schema(model.stations.length, options);
  const learned = parseSaved(schema, model.learned, source, ['learned']);
  return { format: FORECAST_FORMAT.format, ...model, options, learned };
}
