import { checkId, parseOptions } from '@portent/domain';
import { type Handlers, type Host, serveAnalyses, type Service } from '@portent/runtime/service';
import { classifierAnalyses } from '../analyses.ts';
import { trainFeed } from './automatic-training.ts';
import { forecastFeeds } from './live-forecasts.ts';
import { planFeed } from './live-plan.ts';
import { modelApi } from './model-api.ts';
import { liveOptions, type LiveOptions } from './options.ts';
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

export const service: Service<LiveOptions> = {
  name: 'classifier',
  parseOptions: (rawOptions) => parseOptions(liveOptions, rawOptions),
  apis: (host) => ({ ClassifierService: classifierApi(host), ModelService: modelApi(host) }),
  work: [...analyses.work, retrain, trainFeed, planFeed],
  jobs: analyses.jobs,
  tasks: [predictStationsTask, predictRowsTask],
  routines: [forecastFeeds, retrainOnSchedule],
};
