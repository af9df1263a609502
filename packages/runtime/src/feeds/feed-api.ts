import { CLOCK_SKEW_MS, fieldError, idIn, PortentError } from '@portent/domain';
import type { RequestOf, ResponseOf, Sent } from '../proto/types.ts';
import { pageOf } from '../service/paging.ts';
import type { Context, Handlers } from '../service/service.ts';
import { feedIds, lastBatch } from './activity.ts';
import { deleteFeed } from './delete-feed.ts';
import { describeFeed, getFeed } from './feeds.ts';
import { stationsIn } from './records.ts';
import { firstSequence, storedBatches } from './stored-batches.ts';

async function* exportReadings(
  context: Context,
  { name, startTime, endTime }: RequestOf<'FeedService', 'ExportReadings'>,
  signal: AbortSignal,
): AsyncGenerator<Sent<ResponseOf<'FeedService', 'ExportReadings'>>> {
  const { broker } = context;
  const id = idIn(name, 'feeds');
  const fromMs = startTime === null ? -Infinity : Date.parse(startTime);
  const beforeMs = endTime === null ? Infinity : Date.parse(endTime);
  if (!(fromMs < beforeMs)) throw fieldError('endTime', 'must be a time after start_time.');
  if (!(await lastBatch(broker, 'readings', id))) {
    const { kind, detail } = await getFeed(context, id);
    const why = kind === 'readings' ? detail : `It holds ${kind}.`;
    throw new PortentError('state', `${name} has no readings to export. ${why}`);
  }
  yield { stations: await stationsIn(broker).get(id) };
  // No reading is from much later than when it was stored. The margin also allows for the clock of NATS.
  const start = await firstSequence(broker, id, ({ time }) => time.getTime() + 2 * CLOCK_SKEW_MS < fromMs);
  for await (const { stations, timesMs, bikes, docks } of storedBatches(context, id, start, signal)) {
    const isSelected = (_: unknown, row: number): boolean =>
      timesMs[row] >= fromMs && timesMs[row] < beforeMs;
    if (!timesMs.some(isSelected)) continue;
    yield {
      stationIds: stations.filter(isSelected),
      timesMs: timesMs.filter(isSelected),
      bikes: bikes.filter(isSelected),
      docks: docks.filter(isSelected),
    };
  }
}

export function feedApi(context: Context): Handlers<'FeedService'> {
  return {
    ListFeeds: [
      'read',
      async (request) => {
        const [feeds, nextPageToken] = await pageOf(await feedIds(context.broker), request, (id) =>
          describeFeed(context, id),
        );
        return { feeds, nextPageToken };
      },
    ],
    GetFeed: ['read', ({ name }) => getFeed(context, idIn(name, 'feeds'))],
    ExportReadings: ['read', (request, { signal }) => exportReadings(context, request, signal)],
    DeleteFeed: [
      'admin',
      async ({ name }) => {
        await deleteFeed(context, idIn(name, 'feeds'));
        return {};
      },
    ],
  };
}
