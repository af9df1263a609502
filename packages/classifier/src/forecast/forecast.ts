import { type Executor, formatDuration, formatInstant, type Range } from '@portent/domain';
import { backtest } from './backtest.ts';
import { buildGrid, type Grid, timeOfTick } from './grid.ts';
import { type ForecastModel, methodOf, withNewestRates } from './model.ts';
import { type ForecastOptions, horizonTicks } from './options.ts';
import { outlookAt } from './present.ts';
import { replay } from './replay-job.ts';
import type { ForecastResult, SearchTrial, TestPredictions } from './result.ts';
import { cutTick } from './samples.ts';
import { searchSettings } from './search.ts';
import { type ForecastInput, situationOf } from './situation.ts';
import { readingsWithin } from './slice-readings.ts';
import { type History, trainModel } from './train.ts';
import { warningsFor } from './warnings.ts';

export interface ForecastRun {
  result: ForecastResult;
  model: ForecastModel;
  predictions: TestPredictions;
}

const MAIN_RULES = 25;

async function train(
  history: History,
  cut: number,
  options: ForecastOptions,
  explicit: Partial<ForecastOptions>,
  executor: Executor,
): Promise<{ model: ForecastModel; trials: SearchTrial[]; faultsMs: number[] }> {
  const found = options.search
    ? await searchSettings(history, cut, options, explicit, executor)
    : { options, trials: [] };
  return { ...(await trainModel(history, cut, found.options, executor)), trials: found.trials };
}

/** The ticks from `cut` on, less those that the model has learned from: a saved one may have seen some. */
function unseenTicks(grid: Grid, cut: number, { training }: ForecastModel): Range[] {
  const tickOf = (time: string): number => (Date.parse(time) - grid.firstMs) / grid.stepMs;
  return [
    { start: cut, end: Math.min(grid.ticks, Math.floor(tickOf(training.from))) },
    { start: Math.max(cut, Math.ceil(tickOf(training.to)) + 1), end: grid.ticks },
  ];
}

function predictionsOf(grid: Grid, cells: Int32Array, probabilities: Float32Array): TestPredictions {
  const stations = new Int32Array(cells.length);
  const atMs = new Float64Array(cells.length);
  for (let row = 0; row < cells.length; row++) {
    stations[row] = cells[row] / grid.ticks;
    atMs[row] = timeOfTick(grid, cells[row] % grid.ticks);
  }
  return { stationIds: grid.stations.map(({ id }) => id), stations, atMs, probabilities };
}

/** Trains on the earlier ticks, scores on the later ones beside persistence, and forecasts from the newest readings. */
export async function forecast(
  input: ForecastInput,
  explicit: Partial<ForecastOptions>,
  executor: Executor,
): Promise<ForecastRun> {
  const { stations: details = [], origin = {}, model: saved } = input;
  const { options, zone, atMs, firstMs, readings, stations, warnings } = await situationOf(input, explicit);
  const stepMs = options.step.ms;
  const grid = buildGrid(
    readings,
    stations,
    Math.ceil(firstMs / stepMs) * stepMs,
    Math.floor(atMs / stepMs) * stepMs,
    options,
  );
  const history = { readings, grid };
  const cut = cutTick(grid.ticks, options.testShare);
  const trained = saved ? undefined : await train(history, cut, options, explicit, executor);
  const model = saved
    ? { ...saved, options: { ...saved.options, horizons: options.horizons } }
    : { ...trained!.model, vehicleType: origin.vehicleType };

  const {
    cells,
    probabilities,
    horizonScores,
    faultsMs,
    rates: replayed,
  } = await replay(history, model, unseenTicks(grid, cut, model), executor);
  // A station whose every reading has a wrong time is still named among those without a forecast.
  const isSomeLeftOut = options.at === undefined && warnings.length > 0;
  const named = isSomeLeftOut ? readingsWithin(readings, input.readings.stationIds, firstMs, atMs) : readings;
  // A saved model may have newer rates than those that the replay went on from.
  const { outlook, rates } = outlookAt(atMs, model, named, details, saved ? undefined : replayed);
  const method = methodOf(model);
  const result = {
    method: options.method,
    ...zone,
    at: formatInstant(atMs),
    horizon: formatDuration(options.horizon.ms),
    samples: { train: model.training.samples, test: cells.length },
    ruleCount: method.ruleCount(model.learned),
    ...backtest({ grid, horizon: horizonTicks(options), cells, probabilities }),
    horizonScores,
    search: trained?.trials ?? [],
    rules: method.mainRules(model, MAIN_RULES),
    ...outlook,
  };
  const circumstances = {
    readings,
    stations: details,
    vehicleType: origin.vehicleType,
    saved,
    options,
    firstMs,
    faultsMs: [...(trained?.faultsMs ?? []), ...faultsMs],
  };
  return {
    result: { ...result, warnings: [...warnings, ...warningsFor(circumstances, result)] },
    model: withNewestRates(model, rates),
    predictions: predictionsOf(grid, cells, probabilities),
  };
}
