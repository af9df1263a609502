// The library: a function for each analysis, which gives what its command gives as JSON.
import {
  evaluateAnalysis,
  type evaluateOptions,
  forecastAnalysis,
  type forecastOptions,
  forecastZone,
  predictAnalysis,
  trainAnalysis,
  type trainOptions,
} from '@portent/classifier';
import {
  type ClusterResult,
  type ColocateResult,
  type DriftResult,
  type EvaluateResult,
  type ForecastResult,
  type Format,
  type HotspotsResult,
  keepHere,
  type KpiResult,
  type MineResult,
  type PeriodsResult,
  type Prediction,
  predictionsOf,
  type ProfileResult,
  type SequencesResult,
  type TrainResult,
} from '@portent/domain';
import {
  basketsOptions,
  columnsOptions,
  eventsOptions,
  profileOptions,
  READERS,
  readingsOptions,
  reportsOptions,
} from '@portent/ingest';
import {
  clusterAnalysis,
  type clusterOptions,
  colocateAnalysis,
  type colocateOptions,
  driftAnalysis,
  type driftOptions,
  hotspotsAnalysis,
  type hotspotsOptions,
  mineAnalysis,
  type mineOptions,
  periodsAnalysis,
  type periodsOptions,
  profileAnalysis,
  sequencesAnalysis,
  type sequencesOptions,
} from '@portent/miner';
import type { kpiOptions } from '@portent/notifier';
import { kpiWithRules } from './kpi-with-rules.ts';
import { type Accounted, call, type Options } from './library/call.ts';
import { type Input, sourcesOf } from './library/input.ts';

export { PortentError } from '@portent/domain';
export type {
  Accounted,
  ClusterResult,
  ColocateResult,
  DriftResult,
  EvaluateResult,
  ForecastResult,
  HotspotsResult,
  Input,
  KpiResult,
  MineResult,
  PeriodsResult,
  Prediction,
  ProfileResult,
  SequencesResult,
  TrainResult,
};

/** Plain data. As JSON it is the file that `--save` writes. */
export type Model = Format;

type Events = typeof eventsOptions;
type Columns = typeof columnsOptions;
type City = { [Name in 'areas' | 'districts' | 'greenAreas' | 'population' | 'holidays']?: Input };

/** Which stations will be empty or full, and why. Trains a model unless one is given. */
export async function forecast(
  readings: Input,
  {
    stations,
    model,
    ...given
  }: Options<typeof forecastOptions & typeof readingsOptions> & { stations?: Input; model?: Input } = {},
): Promise<ForecastResult & Accounted & { model: Model }> {
  const saved = model ? (await READERS.model(await sourcesOf('model', model), {}, keepHere)).data : undefined;
  const reading = { ...given, timezone: forecastZone(given, saved) };
  const found = await call(forecastAnalysis, {
    inputs: { readings, stations, model },
    given,
    readers: readingsOptions,
    reading,
  });
  return { ...found.forecast, model: found.model!, inputs: found.inputs };
}

/** Frequent itemsets or association rules. */
export async function mine(
  baskets: Input,
  given: Options<typeof mineOptions & typeof basketsOptions> = {},
): Promise<MineResult & Accounted> {
  const found = await call(mineAnalysis, { inputs: { baskets }, given, readers: basketsOptions });
  return { ...found.mine, inputs: found.inputs };
}

/** Rules that predict a column of a table. */
export async function train(
  table: Input,
  given: Options<typeof trainOptions & Columns> = {},
): Promise<TrainResult & Accounted & { model: Model }> {
  const found = await call(trainAnalysis, { inputs: { table }, given, readers: columnsOptions });
  return { ...found.train, model: found.model!, inputs: found.inputs };
}

/** A label for each row, in order, by a model from `train`. */
export async function predict(
  model: Input,
  table: Input,
  given: Options<Columns> = {},
): Promise<{ predictions: Prediction[] } & Accounted> {
  const found = await call(predictAnalysis, { inputs: { model, table }, given, readers: columnsOptions });
  return { predictions: [...predictionsOf(found.predict)], inputs: found.inputs };
}

/** How well a method predicts unseen rows. */
export async function evaluate(
  table: Input,
  given: Options<typeof evaluateOptions & Columns> = {},
): Promise<EvaluateResult & Accounted> {
  const found = await call(evaluateAnalysis, { inputs: { table }, given, readers: columnsOptions });
  return { ...found.evaluate, inputs: found.inputs };
}

/** Types of event that happen near each other. */
export async function colocate(
  events: Input,
  given: Options<typeof colocateOptions & Events> = {},
): Promise<ColocateResult & Accounted> {
  const found = await call(colocateAnalysis, { inputs: { events }, given, readers: eventsOptions });
  return { ...found.colocate, inputs: found.inputs };
}

/** Which of those patterns follow one another. */
export async function sequences(
  events: Input,
  given: Options<typeof sequencesOptions & Events> = {},
): Promise<SequencesResult & Accounted> {
  const found = await call(sequencesAnalysis, { inputs: { events }, given, readers: eventsOptions });
  return { ...found.sequences, inputs: found.inputs };
}

/** What changed where in a city's reports. */
export async function kpi(
  reports: Input,
  {
    areas,
    districts,
    greenAreas,
    population,
    holidays,
    ...given
  }: Options<typeof kpiOptions & typeof reportsOptions> & City = {},
): Promise<KpiResult & Accounted> {
  const found = await call(kpiWithRules, {
    inputs: { reports, areas, districts, greenAreas, population, holidays },
    given,
    readers: reportsOptions,
  });
  return { ...found.kpi, inputs: found.inputs };
}

/** The rhythms of each type of event. */
export async function periods(
  events: Input,
  given: Options<typeof periodsOptions & Events> = {},
): Promise<PeriodsResult & Accounted> {
  const found = await call(periodsAnalysis, { inputs: { events }, given, readers: eventsOptions });
  return { ...found.periods, inputs: found.inputs };
}

/** Where events are densest. */
export async function hotspots(
  events: Input,
  given: Options<typeof hotspotsOptions & Events> = {},
): Promise<HotspotsResult & Accounted> {
  const found = await call(hotspotsAnalysis, { inputs: { events }, given, readers: eventsOptions });
  return { ...found.hotspots, inputs: found.inputs };
}

/** What any input holds, and what would be skipped. */
export async function profile(
  dataset: Input,
  given: Options<typeof profileOptions & Events> = {},
): Promise<ProfileResult & Accounted> {
  const found = await call(profileAnalysis, {
    inputs: { dataset },
    given,
    readers: { ...profileOptions, ...eventsOptions },
  });
  return { ...found.profile, inputs: found.inputs };
}

/** Dense groups of rows, and rules that tell them apart. There is no model if there is no cluster. */
export async function cluster(
  table: Input,
  given: Options<typeof clusterOptions & Columns> = {},
): Promise<ClusterResult & Accounted & { model?: Model }> {
  const found = await call(clusterAnalysis, { inputs: { table }, given, readers: columnsOptions });
  return { ...found.cluster, model: found.model, inputs: found.inputs };
}

/** Whether new rows still fit a model from `cluster`. */
export async function drift(
  model: Input,
  table: Input,
  given: Options<typeof driftOptions & Columns> = {},
): Promise<DriftResult & Accounted> {
  const found = await call(driftAnalysis, { inputs: { model, table }, given, readers: columnsOptions });
  return { ...found.drift, inputs: found.inputs };
}
