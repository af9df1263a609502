// Tells a frozen feed, whose server puts new times on old data, from a city that is asleep.
import { DAY_MS, HOUR_MS, MINUTE_MS, TimeZone } from '@portent/domain';

/** No system in service goes this long without a change or a report. */
const LONGEST_STILLNESS_MS = DAY_MS;
/** Nor does one of at least `LEAST_STATIONS` stations go this long between these local hours. */
const LONGEST_DAYTIME_STILLNESS_MS = 3 * HOUR_MS;
const LEAST_STATIONS = 20;
const FIRST_HOUR = 8;
const END_HOUR = 20;
const STEP_MS = 5 * MINUTE_MS;

function daytimeMs(fromMs: number, toMs: number, timezone: string): number {
  const zone = new TimeZone(timezone);
  let total = 0;
  for (let ms = fromMs; ms + STEP_MS <= toMs; ms += STEP_MS) {
    const hour = (zone.wallMs(ms) % DAY_MS) / HOUR_MS;
    if (hour >= FIRST_HOUR && hour < END_HOUR) total += STEP_MS;
  }
  return total;
}

/**
 * Whether a system cannot truly have stood still from `sinceMs` to `timeMs`. One with no station in service is closed,
 * perhaps for the winter, and may.
 */
export function isFrozen(
  sinceMs: number,
  timeMs: number,
  stationsInService: number,
  timezone: string | null,
): boolean {
  if (stationsInService === 0 || timeMs - sinceMs < LONGEST_DAYTIME_STILLNESS_MS) return false;
  if (timeMs - sinceMs >= LONGEST_STILLNESS_MS) return true;
  if (timezone === null || stationsInService < LEAST_STATIONS) return false;
  return daytimeMs(sinceMs, timeMs, timezone) >= LONGEST_DAYTIME_STILLNESS_MS;
}
