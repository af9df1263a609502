import { DAY_MS, formatInstant } from '@portent/domain';

/** Beyond it there is no date, and the table reader is given the number. */
const FARTHEST_MS = 8e15;

export function utcTime(ms: number): string {
  return Math.abs(ms) < FARTHEST_MS ? formatInstant(ms) : String(ms);
}

/** A date and time without a zone, or only the date at midnight. */
export function wallTime(ms: number): string {
  return utcTime(ms).replace(ms % DAY_MS === 0 ? 'T00:00:00Z' : 'Z', '');
}
