// A GBFS snapshot dates its readings. A station's last_reported is only its last contact, by its own clock.
import { MINUTE_MS } from '@portent/domain';
import { field } from '../files/json.ts';
import { isPlausibleTime, parseTime } from '../table/time-text.ts';
import { entriesOf, fieldsOf, numberOf, textOf } from './gbfs.ts';

export interface SnapshotTime {
  /** NaN if nothing in the snapshot tells. */
  ms: number;
  /** It comes from the stations' reports, for want of a usable last_updated. */
  isEstimated: boolean;
}

/** The reports above this quantile may come from clocks that run ahead. */
const TRUSTED_QUANTILE = 0.9;
/** A report this soon after the trusted ones is trusted too. */
const TRUSTED_LEAD_MS = 15 * MINUTE_MS;
/** With fewer reports than this, none can be outvoted. */
const LEAST_REPORTS_TO_COMPARE = 3;

function instantOf(value: unknown): number {
  // Nearly all feeds count seconds, which need no parsing.
  if (typeof value === 'number' && Number.isInteger(value) && value >= 1e9 && value < 4e9)
    return value * 1000;
  const { ms, isZoned } = parseTime(textOf(value), 'dmy');
  return isZoned && ms > 0 && isPlausibleTime(ms) ? ms : NaN;
}

/** When a station last reported: 0 if the feed says that it never has, and NaN if the feed does not tell. */
export function lastReportMs(entry: unknown): number {
  const reported = fieldsOf(entry).last_reported;
  if (reported === undefined) return NaN;
  const ms = instantOf(reported);
  if (ms > 0) return ms;
  const isNever = reported === null || numberOf(reported) <= 0 || Date.parse(textOf(reported)) === 0;
  return isNever ? 0 : NaN;
}

/** The newest report, leaving out the few that are well ahead of the rest. */
export function newestTrustedMs(reportsMs: number[]): number {
  const times = Float64Array.from(reportsMs)
    .filter((ms) => ms > 0)
    .sort();
  if (times.length < LEAST_REPORTS_TO_COMPARE) return times.at(-1) ?? NaN;
  const trustedMs = times[Math.floor(TRUSTED_QUANTILE * (times.length - 1))];
  return times.findLast((ms) => ms <= trustedMs + TRUSTED_LEAD_MS)!;
}

export function snapshotTime(feed: unknown): SnapshotTime {
  // Vélib' in Paris has its own name for the field.
  const ms = instantOf(field(feed, 'last_updated') ?? field(feed, 'lastUpdatedOther'));
  return Number.isNaN(ms)
    ? { ms: newestTrustedMs(entriesOf(feed).map(lastReportMs)), isEstimated: true }
    : { ms, isEstimated: false };
}
