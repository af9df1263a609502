// The bodies of the feeds' routes. They read and write megabytes of JSON, so each is made on a worker thread.
import { type LiveScore, PortentError, type StationForecast } from '@portent/domain';
import { getFeed, listFeeds, requireFeed } from '../feeds/feeds.ts';
import { type FeedOutlook, latestOutlook } from '../feeds/outlooks.ts';
import { scoresIn } from '../feeds/records.ts';
import { stationHistory } from '../feeds/station-history.ts';
import { Operations } from '../operations/operations.ts';
import type { Context, Task } from '../service/service.ts';

export interface FeedPath {
  feed: string;
  station: string;
}

const NO_SCORE: LiveScore = {
  samples: 0,
  model: { brier: null, accuracy: null },
  persistence: { brier: null, accuracy: null },
  alerts: {
    turns: 0,
    warned: 0,
    recall: null,
    warnings: 0,
    cameTrue: 0,
    precision: null,
    medianLeadMinutes: null,
  },
  horizon: null,
  days: [],
};

function jsonTask<Input>(
  name: string,
  read: (context: Context, input: Input) => Promise<unknown>,
): Task<Input, string> {
  return { name: `http.${name}`, run: async (input, context) => JSON.stringify(await read(context, input)) };
}

async function outlookOf(context: Context, feed: string): Promise<FeedOutlook> {
  const outlook = await latestOutlook(context, feed);
  if (outlook) return outlook;
  await requireFeed(context.broker, feed);
  throw new PortentError(
    'missing',
    `feeds/${feed} has no forecasts yet. They begin with its first readings, while a classifier is running.`,
  );
}

/** RFC 7946 lets a feature that has no place stand without a geometry. */
function featureOf({ lat, lon, ...properties }: StationForecast): object {
  const geometry = lat === null || lon === null ? null : { type: 'Point', coordinates: [lon, lat] };
  return { type: 'Feature', id: properties.station, geometry, properties };
}

export const feedsTask = jsonTask('feeds', async (context) => ({ feeds: await listFeeds(context) }));

export const feedTask = jsonTask('feed', (context, { feed }: FeedPath) => getFeed(context, feed));

export const stationTask = jsonTask('station', (context, { feed, station }: FeedPath) =>
  stationHistory(context, feed, station),
);

export const forecastsTask = jsonTask('forecasts', (context, { feed }: FeedPath) => outlookOf(context, feed));

export const geoJsonTask = jsonTask('geojson', async (context, { feed }: FeedPath) => ({
  type: 'FeatureCollection',
  features: (await outlookOf(context, feed)).forecasts.map(featureOf),
}));

export const scoreTask = jsonTask('score', async ({ broker }, { feed }: FeedPath) => {
  const score = await scoresIn(broker).get(feed);
  if (!score) await requireFeed(broker, feed);
  return score ?? NO_SCORE;
});

export const planTask = jsonTask(
  'plan',
  async ({ broker, signal }, operation: string) =>
    (await new Operations(broker).result(operation, signal)).rebalance,
);

export const outlookTimeTask: Task<string, number> = {
  name: 'http.outlook-time',
  run: async (feed, context) => Date.parse((await outlookOf(context, feed)).at),
};

export const feedTasks: Task[] = [
  feedsTask,
  feedTask,
  stationTask,
  forecastsTask,
  geoJsonTask,
  scoreTask,
  planTask,
  outlookTimeTask,
];
