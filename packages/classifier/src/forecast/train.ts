import { type Executor, formatInstant, PortentError, type Readings, withDefaults } from '@portent/domain';
import { type Grid, timeOfTick } from './grid.ts';
import { calibrateIntervals } from './intervals.ts';
import { FORECAST_FORMAT, type ForecastModel, METHODS } from './model.ts';
import { horizonTicks, type ModelOptions, modelOptions } from './options.ts';
import { planPeriods } from './queue/periods.ts';
import { newRates } from './queue/rates.ts';
import { saveRates } from './queue/saved-rates.ts';
import { samplesIn, stationRuns } from './samples.ts';
import { checkTargetStation, targetSamples } from './target-station.ts';

export interface History {
  readings: Readings;
  grid: Grid;
}

/** Trains on the ticks before `cut`. Also gives the quarters of an hour among them in which the feed was faulty. */
export async function trainModel(
  { readings, grid }: History,
  cut: number,
  settings: ModelOptions,
  executor: Executor,
): Promise<{ model: ForecastModel; faultsMs: number[] }> {
  const options = withDefaults(modelOptions, settings);
  const method = METHODS[options.method];
  const horizon = horizonTicks(options);
  const samples = samplesIn(grid, horizon, { start: 0, end: cut - horizon });
  if (samples.length === 0 && method.kind === 'standalone') {
    throw new PortentError(
      'input',
      `There is nothing to learn from: no station is known at two ticks a horizon apart in the ${cut} ticks of the training period. ` +
        'Give a longer history, a longer --max-gap or a smaller --test-share, or use --method queue, which needs no history.',
    );
  }
  checkTargetStation(grid, samples, options);
  const members =
    samples.length > 0 ? stationRuns(grid, samples).map(({ station }) => station) : [...grid.stations.keys()];
  const { periods, rates, faultsMs } = planPeriods({ readings, grid, options }, newRates(), {
    start: 0,
    end: cut,
  });
  const training = { grid, options, cut, samples, members };
  const history = { readings, periods, faultsMs };
  const model = {
    ...FORECAST_FORMAT,
    options,
    training: {
      from: formatInstant(grid.firstMs),
      to: formatInstant(timeOfTick(grid, cut - 1)),
      samples: targetSamples(grid, samples, options).length,
    },
    stations: members.map((station) => grid.stations[station]),
    learned: await method.train(training, executor, history),
    intervals: await calibrateIntervals(training, executor, history),
    rates: [saveRates(rates)],
  };
  return { model, faultsMs };
}
