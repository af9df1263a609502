// Times as ISO 8601. Date takes microseconds for each, so it is asked only once for a day.
import { DAY_MS } from '@portent/domain';

const FARTHEST_MS = 8e15;
const TWO_DIGITS = Array.from({ length: 60 }, (_, value) => String(value).padStart(2, '0'));
let latest = { day: NaN, text: '' };

function dateOf(day: number): string {
  if (day !== latest.day) latest = { day, text: new Date(day * DAY_MS).toISOString().split('T')[0] };
  return latest.text;
}

function dateAndTimeOf(ms: number): string {
  const day = Math.floor(ms / DAY_MS);
  const seconds = Math.floor((ms - day * DAY_MS) / 1000);
  const fraction = ms - day * DAY_MS - 1000 * seconds;
  const clock = `${TWO_DIGITS[Math.floor(seconds / 3600)]}:${TWO_DIGITS[Math.floor(seconds / 60) % 60]}:${TWO_DIGITS[seconds % 60]}`;
  return `${dateOf(day)}T${clock}${fraction > 0 ? `.${String(fraction).padStart(3, '0')}` : ''}`;
}

/** A date and time without a zone, or only the date at midnight. */
export function wallTime(ms: number): string {
  if (!(Math.abs(ms) < FARTHEST_MS)) return String(ms);
  return ms % DAY_MS === 0 ? dateOf(ms / DAY_MS) : dateAndTimeOf(ms);
}

export function utcTime(ms: number): string {
  return Math.abs(ms) < FARTHEST_MS ? `${dateAndTimeOf(ms)}Z` : String(ms);
}
