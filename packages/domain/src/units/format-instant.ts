import { DAY_MS } from './quantity.ts';

const TWO_DIGITS = Array.from({ length: 60 }, (_, value) => String(value).padStart(2, '0'));
/** Date takes microseconds to write a time, so it is asked only once for a day. */
let latest = { day: NaN, date: '' };

/** RFC 3339 in UTC, with milliseconds only if there are any. */
export function formatInstant(instantMs: number): string {
  const ms = Math.trunc(instantMs);
  const day = Math.floor(ms / DAY_MS);
  if (day !== latest.day) latest = { day, date: new Date(ms).toISOString().split('T')[0] };
  const seconds = Math.floor((ms - day * DAY_MS) / 1000);
  const fraction = ms - day * DAY_MS - 1000 * seconds;
  const clock = `${TWO_DIGITS[Math.floor(seconds / 3600)]}:${TWO_DIGITS[Math.floor(seconds / 60) % 60]}:${TWO_DIGITS[seconds % 60]}`;
  return `${latest.date}T${clock}${fraction > 0 ? `.${String(fraction).padStart(3, '0')}` : ''}Z`;
}
