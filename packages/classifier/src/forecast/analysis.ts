import {
  type Analysis,
  type ForecastResult,
  type ModelData,
  openReadings,
  type TestPredictions,
} from '@portent/domain';
import { forecast } from './forecast.ts';
import { periodOf } from './grid.ts';
import { parseForecastModel } from './model.ts';
import { forecastOptions, resolveForecastOptions } from './options.ts';
import { historyMs } from './present.ts';
import { readingsSince } from './reading-window.ts';

const inputs = { model: 'model?', stations: 'stations?', readings: 'readings' } as const;

/** The zone in which to read times that name none: a saved model brings its own. */
export function forecastZone(given: object, model: ModelData | undefined): string {
  return resolveForecastOptions(given, model && parseForecastModel(model.saved, model.source).options)
    .timezone;
}

export const forecastAnalysis: Analysis<
  typeof inputs,
  { forecast: ForecastResult; predictions?: TestPredictions }
> = {
  name: 'forecast',
  rpc: ['ClassifierService', 'Forecast'],
  inputs,
  options: forecastOptions,
  check: (given, hasInput) => void (hasInput('model') || resolveForecastOptions(given)),
  async run(data, given, executor) {
    const saved = data.model && parseForecastModel(data.model.saved, data.model.source);
    const readings = await openReadings(data.readings, executor);
    const stations = [...data.readings.stations, ...(data.stations?.stations ?? [])];
    const { result, model, predictions } = await forecast(
      { readings, stations, model: saved },
      given,
      executor,
    );
    const warmUp = readingsSince(readings, periodOf(readings).lastMs - historyMs(model));
    return { forecast: result, predictions, model, warmUp };
  },
};
