import { checkId } from '@portent/domain';
import type { Host, Task } from '../service/service.ts';
import {
  type FeedPath,
  feedsTask,
  feedTask,
  forecastsTask,
  geoJsonTask,
  scoreTask,
  stationTask,
} from './feed-tasks.ts';
import { planRoute } from './plan-route.ts';
import { readQuery } from './query.ts';
import { JSON_TYPE, jsonReply, type Route } from './route.ts';

/** They read only what is stored, so every process has them. */
export function feedRoutes(host: Host): Route[] {
  const route = (path: string, task: Task<FeedPath, string>, contentType: string = JSON_TYPE): Route => ({
    path,
    async respond({ params: { feed, station }, query }) {
      readQuery(query, []);
      if (feed !== undefined) checkId(feed, 'feed');
      return { ...jsonReply(await host.offload(task, { feed, station })), contentType };
    },
  });
  return [
    route('/v1/feeds', feedsTask),
    route('/v1/feeds/:feed', feedTask),
    route('/v1/feeds/:feed/stations/:station', stationTask),
    route('/v1/feeds/:feed/forecasts', forecastsTask),
    route('/v1/feeds/:feed/forecasts.geojson', geoJsonTask, 'application/geo+json'),
    route('/v1/feeds/:feed/score', scoreTask),
    planRoute(host),
  ];
}
