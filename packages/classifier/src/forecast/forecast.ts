import {
  counted,
  type Executor,
  type ForecastResult,
  formatDuration,
  PortentError,
  type Range,
  type Readings,
  type SearchTrial,
  type Station,
  type TestPredictions,
} from '@portent/domain';
import { backtest } from './backtest.ts';
import { buildGrid, type Grid, periodOf, timeOfTick } from './grid.ts';
import { type ForecastModel, METHODS, trainingBefore, trainingJob } from './model.ts';
import { type ForecastOptions, horizonTicks, resolveForecastOptions } from './options.ts';
import { predictionJob } from './prediction-job.ts';
import { presentOutlook, stationsFor } from './present.ts';
import { cutTick, samplesIn } from './samples.ts';
import { searchJob } from './search.ts';

export interface ForecastInput {
  readings: Readings;
  stations?: Station[];
  /** Used instead of training one. */
  model?: ForecastModel;
}

export interface ForecastRun {
  result: ForecastResult;
  model: ForecastModel;
  predictions: TestPredictions;
}

const MAIN_RULES = 25;

async function train(
  grid: Grid,
  cut: number,
  options: ForecastOptions,
  given: object,
  executor: Executor,
): Promise<{ model: ForecastModel; trials: SearchTrial[] }> {
  const found = options.search
    ? await executor.execute(searchJob, { grid, cut, options, given })
    : { options, trials: [] };
  return {
    model: await executor.execute(trainingJob(found.options), trainingBefore(cut, grid, found.options)),
    trials: found.trials,
  };
}

/** The ticks from `cut` on, less those that the model has learned from: a saved one may have seen some. */
function unseenTicks(grid: Grid, cut: number, { training }: ForecastModel): Range[] {
  const [from, to] = [training.from, training.to].map(
    (time) => (Date.parse(time) - grid.firstMs) / grid.stepMs,
  );
  return [
    { start: cut, end: Math.floor(from) },
    { start: Math.max(cut, Math.ceil(to) + 1), end: grid.ticks },
  ];
}

function warningsFor(
  { readings, stations = [], model: saved }: ForecastInput,
  model: ForecastModel,
  result: Omit<ForecastResult, 'warnings'>,
  testShare: number,
): string[] {
  const listed = new Set(stations.map(({ id }) => id));
  const trained = new Set(model.stations.map(({ id }) => id));
  const unlisted = stations.length > 0 ? readings.stationIds.filter((id) => !listed.has(id)).length : 0;
  const strangers = saved ? readings.stationIds.filter((id) => !trained.has(id)).length : 0;
  const isWholeCity = result.method === 'snapshot' && !model.options.radius;
  return [
    unlisted > 0 &&
      `The list of stations lacks ${counted(unlisted, 'station')} of the ${readings.stationIds.length} that have readings.`,
    strangers > 0 && `The model has not met ${counted(strangers, 'station')} of these readings.`,
    !result.scores &&
      testShare > 0 &&
      'There is no backtest: the test period has no samples that the model has not seen.',
    result.ruleCount === 0 && 'No rule was found. Give a longer history, or lower the thresholds.',
    isWholeCity &&
      result.forecasts.every(({ because }) => because.length === 0) &&
      'No rule matches now. Snapshots of a whole city rarely repeat: try a --radius.',
  ].filter((warning) => warning !== false);
}

/** Trains on the earlier ticks, scores on the later ones beside persistence, and forecasts from the last. */
export async function forecast(
  input: ForecastInput,
  given: object,
  executor: Executor,
): Promise<ForecastRun> {
  const { readings, stations = [] } = input;
  const options = resolveForecastOptions(given, input.model?.options);
  if (readings.stationIds.length === 0)
    throw new PortentError('input', 'There are no readings to forecast from.');
  const { firstMs, lastMs } = periodOf(readings);
  const stepMs = options.step.ms;
  const grid = buildGrid(
    readings,
    stationsFor(input.model, readings, stations),
    Math.ceil(firstMs / stepMs) * stepMs,
    Math.floor(lastMs / stepMs) * stepMs,
    options,
  );
  const cut = cutTick(grid.ticks, options.testShare);
  const { model, trials } = input.model
    ? { model: input.model, trials: [] }
    : await train(grid, cut, options, given, executor);

  const horizon = horizonTicks(options);
  const cells = samplesIn(grid, horizon, ...unseenTicks(grid, cut, model));
  const probabilities = await executor.execute(predictionJob, { model, grid, cells });
  const method = METHODS[options.method];
  const result = {
    method: options.method,
    timezone: options.timezone,
    horizon: formatDuration(options.horizon.ms),
    samples: { train: model.training.samples, test: cells.length },
    ruleCount: method.ruleCount(model.learned),
    ...backtest({ grid, horizon, cells, probabilities }),
    search: trials,
    rules: method.mainRules(model, MAIN_RULES),
    ...presentOutlook(model, readings, stations),
  };
  const atMs = new Float64Array(cells.length);
  for (let row = 0; row < cells.length; row++) atMs[row] = timeOfTick(grid, cells[row] % grid.ticks);
  return {
    result: { ...result, warnings: warningsFor(input, model, result, options.testShare) },
    model,
    predictions: {
      stationIds: grid.stations.map(({ id }) => id),
      stations: cells.map((cell) => cell / grid.ticks),
      atMs,
      probabilities,
    },
  };
}
