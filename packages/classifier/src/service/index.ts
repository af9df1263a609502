import { checkId } from '@portent/domain';
import { type Handlers, type Host, ServedAnalysis, type Service, type Work } from '@portent/runtime/service';
import { forecastAnalysis } from '../forecast/analysis.ts';
import { classifierJobs } from '../jobs.ts';
import { evaluateAnalysis, predictAnalysis, trainAnalysis } from '../tables/analyses.ts';
import { forecastFeeds } from './live-forecasts.ts';
import { modelApi } from './model-api.ts';
import { retrain, retrainOnSchedule } from './retraining.ts';
import { predictRowsTask } from './row-predictions.ts';
import { predictStationsTask, stationPredictor, watchForecasts } from './station-predictions.ts';
import { readFeed } from './stored-readings.ts';

const forecast = new ServedAnalysis('classifier', forecastAnalysis, { readings: readFeed });

const train = new ServedAnalysis('classifier', trainAnalysis);
const evaluate = new ServedAnalysis('classifier', evaluateAnalysis);
const predict = new ServedAnalysis('classifier', predictAnalysis);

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
    Train: ['write', (request) => train.start(host, request)],
    Evaluate: ['write', (request) => evaluate.start(host, request)],
    Predict: ['write', (request) => predict.start(host, request)],
    PredictRows: ['read', (request) => host.offload(predictRowsTask, request)],
    StreamRowPredictions: [
      'read',
      async function* (requests) {
        let model: string | undefined;
        for await (const request of requests)
          yield await host.offload(predictRowsTask, { model: (model ??= request.model), rows: request.rows });
      },
    ],
    PredictStations: ['read', (request) => stationPredictor(host)(request)],
    StreamStationPredictions: [
      'read',
      async function* (requests) {
        const answer = stationPredictor(host);
        for await (const request of requests) yield await answer(request);
      },
    ],
    WatchForecasts: ['read', ({ feed }, { signal }) => watchForecasts(host, checkId(feed, 'feed'), signal)],
  };
}

export const service: Service = {
  name: 'classifier',
  options: {},
  apis: (host) => ({ ClassifierService: classifierApi(host), ModelService: modelApi(host) }),
  work: [forecastWork, retrain, train, evaluate, predict],
  jobs: classifierJobs,
  tasks: [predictStationsTask, predictRowsTask],
  routines: [forecastFeeds, retrainOnSchedule],
};
