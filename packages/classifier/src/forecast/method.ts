import type { ForecastRule, JobFor, Station } from '@portent/domain';
import type * as z from 'zod/mini';
import type { Grid } from './grid.ts';
import type { ModelOptions } from './options.ts';

export interface Training {
  grid: Grid;
  options: ModelOptions;
  /** Nothing from this tick on may be used. */
  cut: number;
  samples: Int32Array;
  /** The grid's index of each station that has samples. Rules name a station by its position here. */
  members: number[];
}

export interface Trained<Learned> {
  options: ModelOptions;
  stations: Station[];
  learned: Learned;
}

/** A way to forecast. `Learned` is saved as JSON; `Prepared` is plain data that fits a model to one grid. */
export interface Method<Learned = unknown, Prepared = unknown> {
  training: JobFor<Training, Learned>;
  /** Checks a saved model that has so many stations. */
  schema(stations: number, options: ModelOptions): z.ZodMiniType<Learned>;
  /** How far before its tick a forecast looks. */
  lookbackTicks(options: ModelOptions): number;
  prepare(model: Trained<Learned>, grid: Grid): Prepared;
  /** Three probabilities for each cell. */
  predict(prepared: Prepared, cells: Int32Array): Float32Array;
  explain(prepared: Prepared, cells: Int32Array): string[][];
  ruleCount(learned: Learned): number;
  mainRules(model: Trained<Learned>, limit: number): ForecastRule[];
  /** The values that a search tries for some of the options. */
  searchSpace(options: ModelOptions): Partial<Record<keyof ModelOptions, string[]>>;
}
