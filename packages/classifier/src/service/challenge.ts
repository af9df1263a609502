// A newly trained model challenges the forecaster in use: both are backtested on the same recent readings.
import { type Executor, type Format, type ReadingsData, runAnalysis } from '@portent/domain';
import { type Context, remoteMiner } from '@portent/runtime/service';
import { forecastAnalysis } from '../forecast/analysis.ts';
import type { ForecastModel } from '../forecast/model.ts';
import type { ForecastOptions } from '../forecast/options.ts';
import type { ForecastResult } from '../forecast/result.ts';

export interface Challenge {
  forecast: ForecastResult;
  model: Format;
  warmUp: unknown;
  /** On the last quarter of the readings. Null if the two cannot be scored on the same samples. */
  briers: { challenger: number; holder: number; persistence: number } | null;
}

/** Trains with these options, and backtests the result beside the model in use. */
export async function challenge(
  context: Context,
  executor: Executor,
  readings: ReadingsData,
  options: Partial<ForecastOptions>,
  holder: ForecastModel,
): Promise<Challenge> {
  const runner = { executor, mineRules: remoteMiner(context) };
  const run = (
    saved: Format | undefined,
    explicit: Partial<ForecastOptions>,
  ): ReturnType<typeof forecastAnalysis.run> =>
    runAnalysis(
      forecastAnalysis,
      { readings, stations: undefined, model: saved && { source: 'The model', saved } },
      explicit,
      runner,
    );
  const { forecast, model, warmUp } = await run(undefined, options);
  const { forecast: held } = await run(holder, {});
  // A backtest leaves out what its model was trained on. If the holder has seen some of the period, so must the challenger.
  const seen = { ...model, training: holder.training };
  const own = held.samples.test === forecast.samples.test ? forecast : (await run(seen, {})).forecast;
  const briers = own.scores &&
    held.scores && {
      challenger: own.scores.model.brier,
      holder: held.scores.model.brier,
      persistence: own.scores.persistence.brier,
    };
  return { forecast, model, warmUp, briers };
}
