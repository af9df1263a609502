import { QUEUE_MODEL, type ReadingBatch } from '@portent/domain';
import { type Context, loadModel, ModelStore, systemsIn } from '@portent/runtime/service';
import { findLocalZone } from '../forecast/local-zone.ts';
import { FORECAST_FORMAT, type ForecastModel, parseForecastModel } from '../forecast/model.ts';
import type { TimezoneSource } from '../forecast/result.ts';
import { queueModel } from '../live/queue-model.ts';
import { stationsOf } from './stored-readings.ts';

/** What forecasts a feed: the version in use of the forecast model with the feed's id, or else the queue alone. */
export interface Forecaster {
  /** models/ID/versions/N, or `QUEUE_MODEL`. */
  name: string;
  model: ForecastModel;
  timezoneSource: TimezoneSource;
  /** Its checkpoint is stored under this name. */
  object: string;
  /** Without a checkpoint, it reads the feed from this sequence on. */
  startSequence: number;
  /** Readings up to this sequence came before it, and are only history to it. */
  historySequence: number;
  /** The last readings of its training. */
  loadWarmUp(): Promise<ReadingBatch | undefined>;
}

async function queueOf(context: Context, feed: string): Promise<Forecaster> {
  const feedTimezone = (await systemsIn(context.broker).get(feed))?.timezone ?? undefined;
  const { timezone, timezoneSource } = await findLocalZone(
    { hasZonedTimes: true, feedTimezone },
    feedTimezone ? [] : await stationsOf(context, feed),
  );
  return {
    name: QUEUE_MODEL,
    model: queueModel(timezone),
    timezoneSource,
    object: `feeds/${feed}`,
    startSequence: 1,
    historySequence: 0,
    loadWarmUp: () => Promise.resolve(undefined),
  };
}

export async function forecasterOf(context: Context, feed: string): Promise<Forecaster> {
  const store = new ModelStore(context.broker);
  const record = await store.revisions.get(feed);
  if (record?.format !== FORECAST_FORMAT.format) return queueOf(context, feed);
  const version = await store.find(`models/${feed}`, 'model');
  return {
    ...(await loadModel(context, version.name, parseForecastModel)),
    timezoneSource: 'model',
    object: version.object,
    startSequence: version.startSequence ?? 1,
    historySequence: record.eventSequence,
    loadWarmUp: () => store.loadWarmUp<ReadingBatch>(version),
  };
}

/** Tells whether it still forecasts the feed. Unlike `forecasterOf`, this loads no model. */
export async function isInUse(
  context: Context,
  feed: string,
  { object, model }: Forecaster,
): Promise<boolean> {
  const record = await new ModelStore(context.broker).revisions.get(feed);
  if (record?.format === FORECAST_FORMAT.format)
    return record.versions.some(
      (version) => version.object === object && version.number === record.promoted.at(-1),
    );
  const queue = await queueOf(context, feed);
  return queue.object === object && queue.model.options.timezone === model.options.timezone;
}
