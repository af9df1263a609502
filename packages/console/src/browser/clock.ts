import { formatClock, formatLocal, HOUR_MS, MINUTE_MS, TimeZone, weekdayOf, WEEKDAYS } from '@portent/domain';

const zones = new Map<string, TimeZone>();

/** UTC if the feed has no zone yet, or one that this browser does not know. */
export function zoneOf(name: string | null | undefined): TimeZone {
  const key = name ?? 'UTC';
  const zone = zones.get(key) ?? new TimeZone(TimeZone.exists(key) ? key : 'UTC');
  zones.set(key, zone);
  return zone;
}

/** "08:30". */
export function clockOf(instantMs: number, zone: TimeZone): string {
  return formatClock(instantMs, instantMs, zone);
}

/** "Tuesday 2025-06-03". */
export function dayOf(instant: string, zone: TimeZone): string {
  return `${WEEKDAYS[weekdayOf(zone.wallMs(Date.parse(instant)))]} ${formatLocal(instant, zone.name).slice(0, 10)}`;
}

/** The clock alone on the day of `now`, and with its date on any other. */
export function timeOf(instant: string, now: string, zone: TimeZone): string {
  return dayOf(instant, zone) === dayOf(now, zone)
    ? clockOf(Date.parse(instant), zone)
    : formatLocal(instant, zone.name);
}

/** "25 min", "2 h 5 min". */
export function wordWait(ms: number): string {
  const total = Math.max(1, Math.round(ms / MINUTE_MS));
  const hours = Math.floor((total * MINUTE_MS) / HOUR_MS);
  const minutes = total % 60;
  return [hours > 0 && `${hours} h`, minutes > 0 && `${minutes} min`].filter(Boolean).join(' ');
}

/** Rewrites the UTC times in a sentence of the server's, which would otherwise be the only ones not on local clocks. */
export function withLocalTimes(sentence: string, zone: string | null): string {
  return sentence.replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z/g, (instant) =>
    Number.isNaN(Date.parse(instant))
      ? instant
      : formatLocal(instant, zoneOf(zone).name) + (zone ? '' : ' UTC'),
  );
}
