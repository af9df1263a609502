import type { Executor, Readings, ShardRunner, Station } from '@portent/domain';
import type * as z from 'zod/mini';
import type { Grid } from './grid.ts';
import type { ModelOptions } from './options.ts';
import type { QueueForecast } from './queue/forecast-cells.ts';
import type { Period } from './queue/periods.ts';
import type { Topic } from './reasons.ts';
import type { ForecastRule } from './result.ts';

export interface Training {
  grid: Grid;
  options: ModelOptions;
  /** Nothing from this tick on may be used. */
  cut: number;
  samples: Int32Array;
  /** The grid's index of each station that has samples. Rules name a station by its position here. */
  members: number[];
}

/** The training period as the queue went through it. */
export interface QueueHistory {
  readings: Readings;
  periods: Period[];
  /** The ends of the quarters of an hour in which the feed was faulty, ascending. */
  faultsMs: number[];
}

export interface Trained<Learned> {
  options: ModelOptions;
  stations: Station[];
  learned: Learned;
}

export interface Trainer<Learned = unknown> {
  jobs: ShardRunner[];
  train(training: Training, executor: Executor, history: QueueHistory): Promise<Learned>;
  /** The values that a search tries for some of the options. */
  searchSpace(options: ModelOptions): Partial<Record<keyof ModelOptions, string[]>>;
}

/** `Learned` is saved as JSON; `Prepared` is plain data that fits a model to one grid. */
interface MethodBase<Learned, Prepared> {
  /** Checks a saved model that has so many stations. */
  schema(stations: number, options: ModelOptions): z.ZodMiniType<Learned>;
  /** How far before its tick a forecast looks. */
  lookbackTicks(options: ModelOptions): number;
  prepare(model: Trained<Learned>, grid: Grid): Prepared;
  ruleCount(learned: Learned): number;
  mainRules(model: Trained<Learned>, limit: number): ForecastRule[];
}

/** Forecasts the main horizon by rules alone. The rest of its outlook is the queue's. */
export interface StandaloneMethod<Learned = unknown, Prepared = unknown> extends MethodBase<
  Learned,
  Prepared
> {
  kind: 'standalone';
  /** Three probabilities for each cell. */
  predict(prepared: Prepared, cells: Int32Array): Float32Array;
  explain(prepared: Prepared, cells: Int32Array): string[][];
}

/** Starts from the queue's forecast, at every horizon. */
export interface QueueMethod<Learned = unknown, Prepared = unknown> extends MethodBase<Learned, Prepared> {
  kind: 'queue';
  /** Three probabilities for each cell and horizon. */
  correct(prepared: Prepared, queue: QueueForecast): Float32Array;
  /** For each cell, what the rules that moved its forecast most are about. */
  topics(prepared: Prepared, queue: QueueForecast): Topic[][];
}

export type Method = StandaloneMethod | QueueMethod;
