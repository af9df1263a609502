import {
  counted,
  formatDuration,
  HOUR_MS,
  MINUTE_MS,
  NO_DOCK_COUNT,
  OUT_OF_SERVICE,
  pollingIntervalMs,
  type Readings,
  type Station,
  sum,
} from '@portent/domain';
import type { AvailabilityOptions } from './options.ts';
import type { AvailabilityResult } from './result.ts';
import { DAY_HOURS } from './tally.ts';
import { wordHours, wordTrips } from './wording.ts';

type Found = Omit<AvailabilityResult, 'warnings'>;

/** Polls come late at times, so --max-gap should be this many times the usual interval. */
const GAP_MARGIN = 1.5;
/** With readings further apart than this, short outages and many trips fall between two of them. */
const COARSE_INTERVAL_MS = 10 * MINUTE_MS;
/** Riders do not empty this share of a city. Some feeds report no bikes while the system is closed. */
const CLOSED_EMPTY_SHARE = 0.9;
/** An hour next to those is partly closed if it is this much emptier than the median hour. */
const PARTLY_CLOSED_EXCESS = 0.2;

export function warningsAboutReadings(
  readings: Readings,
  details: Station[],
  { maxGap }: AvailabilityOptions,
): string[] {
  const listed = new Set(details.map(({ id }) => id));
  const unlisted = readings.stationIds.filter((id) => !listed.has(id)).length;
  const intervalMs = pollingIntervalMs(readings) ?? 0;
  const apart = `Readings are about ${counted(Math.round(intervalMs / MINUTE_MS), 'minute')} apart`;
  const neededMs = Math.ceil((GAP_MARGIN * intervalMs) / HOUR_MS) * HOUR_MS;
  return [
    listed.size > 0 &&
      unlisted > 0 &&
      `The list of stations lacks ${counted(unlisted, 'station')} of the ${readings.stationIds.length} that have readings.`,
    readings.docks.every((docks, row) => docks === NO_DOCK_COUNT || readings.bikes[row] === OUT_OF_SERVICE) &&
      'The readings have no counts of free docks, so no station counts as full.',
    GAP_MARGIN * intervalMs > maxGap.ms &&
      `${apart} and hold for only ${formatDuration(maxGap.ms)}, so a late one leaves a gap and splits an outage. Try --max-gap ${formatDuration(neededMs)}.`,
    intervalMs > COARSE_INTERVAL_MS &&
      `${apart}, which hides short outages and many trips. That lowers the estimate of lost trips.`,
  ].filter((warning) => warning !== false);
}

function aboutClosedHours({ byHour }: Found): string[] {
  const shares = new Map(byHour.map(({ hour, emptyShare }) => [hour, emptyShare ?? 0]));
  const ascending = [...shares].sort(([, a], [, b]) => a - b);
  const [emptiest, most] = ascending.at(-1);
  const least = ascending[ascending.length >> 1][1] + PARTLY_CLOSED_EXCESS;
  if (most < Math.max(CLOSED_EMPTY_SHARE, least)) return [];
  const isClosed = (hour: number): boolean => (shares.get(hour % DAY_HOURS) ?? 0) >= least;
  let first = emptiest + DAY_HOURS;
  while (isClosed(first - 1)) first--;
  let end = first;
  while (isClosed(end)) end++;
  const closed = wordHours(first % DAY_HOURS, end - first);
  const open = wordHours(end % DAY_HOURS, DAY_HOURS - (end - first));
  return [
    `Nearly every station is empty at some time in the hours ${closed}, as when a system is closed. ` +
      `If it is, the time empty and the estimate of lost trips are far too high: give --hours ${open}.`,
  ];
}

function aboutAlwaysEmpty({ stations }: Found): string[] {
  const empty = stations.filter(({ emptyShare, stuck }) => stuck && emptyShare === 1);
  if (empty.length === 0) return [];
  return [
    `${counted(empty.length, 'station was', 'stations were')} always empty, and may be closed. ` +
      `The estimate of ${wordTrips(sum(empty.map(({ lostTrips }) => lostTrips)))} trips lost there assumes the demand of an average station.`,
  ];
}

export function warningsAboutResult(result: Found): string[] {
  return [...aboutClosedHours(result), ...aboutAlwaysEmpty(result)];
}
