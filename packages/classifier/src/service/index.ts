import { checkId } from '@portent/domain';
import { type Handlers, type Host, serveAnalyses, type Service } from '@portent/runtime/service';
import { classifierAnalyses } from '../analyses.ts';
import { forecastFeeds } from './live-forecasts.ts';
import { modelApi } from './model-api.ts';
import { retrain, retrainOnSchedule } from './retraining.ts';
import { predictRowsTask } from './row-predictions.ts';
import { predictStationsTask, stationPredictor, watchForecasts } from './station-predictions.ts';
import { readFeed } from './stored-readings.ts';

const analyses = await serveAnalyses('classifier', classifierAnalyses, { readings: readFeed });

function classifierApi(host: Host): Handlers<'ClassifierService'> {
  return {
    ...analyses.handlers(host),
    PredictRows: ['read', (request) => host.offload(predictRowsTask, request)],
    StreamRowPredictions: [
      'read',
      async function* (requests) {
        let model: string | undefined;
        for await (const request of requests) {
          model ??= request.model;
          yield await host.offload(predictRowsTask, { model, rows: request.rows });
        }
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
  apis: (host) => ({ ClassifierService: classifierApi(host), ModelService: modelApi(host) }),
  work: [...analyses.work, retrain],
  jobs: analyses.jobs,
  tasks: [predictStationsTask, predictRowsTask],
  routines: [forecastFeeds, retrainOnSchedule],
};
