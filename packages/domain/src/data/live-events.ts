import { MINUTE_MS } from '../units/quantity.ts';
import type { Outlook } from './station-forecast.ts';
import { isCount, NO_DOCK_COUNT, OUT_OF_SERVICE } from './stations.ts';

export const MAX_BATCH_EVENTS = 5000;
export const MAX_STATION_ID_LENGTH = 128;
/** An event from further ahead would close ticks that are still to come. */
export const CLOCK_SKEW_MS = 5 * MINUTE_MS;

/** A reading as a request gives it. */
export interface SentReading {
  station: string;
  time: string | null;
  bikes: number;
  docks: number | null;
  outOfService: boolean;
}

/** Live readings as they are stored, in columns. */
export interface ReadingBatch {
  stations: string[];
  timesMs: number[];
  bikes: number[];
  docks: number[];
  /** No reading at or before this time is still to come. */
  completeMs?: number;
}

/** What stands in place of a model's name while a feed is forecast by the queue alone. */
export const QUEUE_MODEL = 'queue';

/** An outlook leaves out the onsets that are less likely than this. */
export const LEAST_ONSET_CHANCE = 0.05;

/** The prospect that a station will turn empty or full within the main horizon. */
export interface Onset {
  station: string;
  state: 'empty' | 'full';
  /** The chance of being so at any time within the horizon. */
  chance: number;
  /** The bikes to bring if positive, or to take away if negative, so that the fewest trips are lost. */
  bikesToMove: number;
}

/** Some of a feed's forecasts at one instant, as the classifier publishes them. */
export interface LiveOutlook extends Outlook {
  feed: string;
  /** models/ID/versions/N, or `QUEUE_MODEL`. */
  model: string;
  at: string;
  /** The zone of local hours. The first release's messages have none. */
  timezone?: string;
  /** Those of this part's stations. The first release's messages have none. */
  onsets?: Onset[];
  /** In the last part only: every station that the feed still has, with a forecast or without. */
  stations?: string[];
  /** Counted from 0. */
  part: number;
  parts: number;
  /** In a later part: the stream sequence of the first. The first release's messages have none. */
  firstSequence?: number;
  /** The first stored batch of readings that later ticks still need. */
  windowSequence: number;
}

/** An event that was refused, by its index in the batch. */
export interface Rejection {
  index: number;
  reason: string;
}

/** What is wrong with the time of a live event, if anything. */
export function timeProblem(timeMs: number, latestMs: number): string | undefined {
  if (!(timeMs > 0)) return 'time is missing';
  return timeMs > latestMs ? 'time is in the future' : undefined;
}

function readingProblem({ station, bikes, docks }: SentReading): string | undefined {
  if (station === '' || station.length > MAX_STATION_ID_LENGTH)
    return `station must have 1 to ${MAX_STATION_ID_LENGTH} characters`;
  if (!isCount(bikes)) return 'bikes must be from 0 to 32,767';
  return docks === null || isCount(docks) ? undefined : 'docks must be from 0 to 32,767';
}

/** Puts the valid readings into columns, and lists the others with their reasons. None may be later than `latestMs`. */
export function toReadingBatch(
  readings: SentReading[],
  latestMs: number,
): { batch: ReadingBatch; rejections: Rejection[] } {
  const batch: ReadingBatch = { stations: [], timesMs: [], bikes: [], docks: [] };
  const rejections: Rejection[] = [];
  readings.forEach((reading, index) => {
    const timeMs = Date.parse(reading.time ?? '');
    const reason = readingProblem(reading) ?? timeProblem(timeMs, latestMs);
    if (reason) {
      rejections.push({ index, reason });
      return;
    }
    batch.stations.push(reading.station);
    batch.timesMs.push(timeMs);
    batch.bikes.push(reading.outOfService ? OUT_OF_SERVICE : reading.bikes);
    batch.docks.push(reading.docks ?? NO_DOCK_COUNT);
  });
  return { batch, rejections };
}
