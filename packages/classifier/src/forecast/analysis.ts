import {
  type Analysis,
  type ForecastResult,
  type ModelData,
  openReadings,
  type TestPredictions,
} from '@portent/domain';
import { forecast } from './forecast.ts';
import { parseForecastModel } from './model.ts';
import { forecastOptions, resolveForecastOptions } from './options.ts';
import { historyMs } from './present.ts';
import { toBatch } from './reading-window.ts';
import { readingsBetween } from './slice-readings.ts';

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
      { readings, origin: data.readings, stations, model: saved },
      given,
      executor,
    );
    const atMs = Date.parse(result.at);
    const warmUp = toBatch(readingsBetween(readings, atMs - historyMs(model), atMs));
    return { forecast: result, predictions, model, warmUp };
  },
};
