import { checkId } from '@portent/domain';
import { type Handlers, type Host, ServedAnalysis, type Service, type Work } from '@portent/runtime/service';
import { forecastAnalysis } from '../forecast/analysis.ts';
import { classifierJobs } from '../jobs.ts';
import { forecastFeeds } from './live-forecasts.ts';
import { modelApi } from './model-api.ts';
import { retrain, retrainOnSchedule } from './retraining.ts';
import { predictStationsTask, stationPredictor, watchForecasts } from './station-predictions.ts';
import { readFeed } from './stored-readings.ts';

const forecast = new ServedAnalysis('classifier', forecastAnalysis, { readings: readFeed });

const forecastWork: Work<{ options: object; includePredictions: boolean }> = {
  name: forecast.name,
  async run(request, context, executor) {
    const outcome = await forecast.run(request, context, executor);
    return request.includePredictions ? outcome : { ...outcome, predictions: undefined };
  },
};

function classifierApi(host: Host): Handlers<'ClassifierService'> {
  return {
    Forecast: ['write', (request) => forecast.start(host, request)],
    PredictStations: ['read', (request) => stationPredictor(host)(request)],
    StreamStationPredictions: [
      'read',
      async function* (requests) {
        const predict = stationPredictor(host);
        for await (const request of requests) yield await predict(request);
      },
    ],
    WatchForecasts: ['read', ({ feed }, { signal }) => watchForecasts(host, checkId(feed, 'feed'), signal)],
  };
}

export const service: Service = {
  name: 'classifier',
  options: {},
  apis: (host) => ({ ClassifierService: classifierApi(host), ModelService: modelApi(host) }),
  work: [forecastWork, retrain],
  jobs: classifierJobs,
  tasks: [predictStationsTask],
  routines: [forecastFeeds, retrainOnSchedule],
};
