import { formatInstant } from './format-instant.ts';
import { DAY_MS, HOUR_MS, MINUTE_MS } from './quantity.ts';

/** Clocks change on a quarter of an hour, in every zone that is in use. */
const CHANGE_GRAIN_MS = 15 * MINUTE_MS;

/** A format is slow to make, and the services ask for the same zones at every tick. */
const offsetFormats = new Map<string, Intl.DateTimeFormat>();

function offsetFormat(timeZone: string): Intl.DateTimeFormat {
  const key = timeZone.toLowerCase();
  const format =
    offsetFormats.get(key) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  offsetFormats.set(key, format);
  return format;
}

/** Converts between instants and wall-clock times. A wall time is written as if its clock showed UTC. */
export class TimeZone {
  readonly #format: Intl.DateTimeFormat | undefined;
  /** Asking Intl costs microseconds, so it is asked once a day, and more often only on the day of a change. */
  readonly #offsetsByGrain = new Map<number, number>();

  constructor(readonly name: string) {
    if (name !== 'UTC') this.#format = offsetFormat(name);
  }

  static exists(name: string): boolean {
    try {
      return new TimeZone(name).name === name;
    } catch {
      return false;
    }
  }

  wallMs(instantMs: number): number {
    return instantMs + this.#offsetMs(instantMs);
  }

  /** The instants at which clocks show `wallMs`, ascending: two when they go back, none when they skip it. */
  instantsAt(wallMs: number): number[] {
    const before = this.#offsetMs(wallMs - DAY_MS);
    const after = this.#offsetMs(wallMs + DAY_MS);
    if (before === after) return [wallMs - before];
    return [wallMs - before, wallMs - after].filter((instant) => this.wallMs(instant) === wallMs);
  }

  #offsetMs(instantMs: number): number {
    if (!this.#format) return 0;
    const dayStartMs = Math.floor(instantMs / DAY_MS) * DAY_MS;
    const offset = this.#lookUp(dayStartMs);
    return offset === this.#lookUp(dayStartMs + DAY_MS) ? offset : this.#lookUp(instantMs);
  }

  #lookUp(instantMs: number): number {
    const grain = Math.floor(instantMs / CHANGE_GRAIN_MS);
    let offset = this.#offsetsByGrain.get(grain);
    if (offset === undefined) {
      const text = this.#format?.format(grain * CHANGE_GRAIN_MS) ?? '';
      const [, sign, hours = 0, minutes = 0, seconds = 0] =
        /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? [];
      offset = (sign === '+' ? 1 : -1) * (+hours * HOUR_MS + +minutes * MINUTE_MS + +seconds * 1000);
      this.#offsetsByGrain.set(grain, offset);
    }
    return offset;
  }
}

export const WEEKDAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];
/** The quarters of a day, from midnight. */
export const SLOTS = ['night', 'morning', 'afternoon', 'evening'] as const;

/** 0 for Monday to 6 for Sunday. */
export function weekdayOf(wallMs: number): number {
  return (((Math.floor(wallMs / DAY_MS) + 3) % 7) + 7) % 7;
}

/** Hours since midnight, with their fraction. */
export function hourOf(wallMs: number): number {
  return (((wallMs % DAY_MS) + DAY_MS) % DAY_MS) / HOUR_MS;
}

/** "2022-11-20 23:45", on the clocks of a zone. */
export function formatLocal(instant: string, zone: string): string {
  return formatInstant(new TimeZone(zone).wallMs(Date.parse(instant)))
    .slice(0, 16)
    .replace('T', ' ');
}

const INSTANT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d?:\d\d)(:\d\d(?:\.\d+)?)? ?(Z|[+-]\d\d:?\d\d)?)?$/i;

/** The instant that an ISO 8601 date or time names, or NaN. One without an offset is on the clocks of `zone`. */
export function parseInstant(text: string, zone: string): number {
  const [, date, clock = '0:00', seconds = ':00', offset] = INSTANT.exec(text.trim()) ?? [];
  const wall = `${date}T${clock.padStart(5, '0')}${seconds}`;
  const wallMs = Date.parse(`${wall}Z`);
  // Date.parse takes 30 February for a day in March.
  if (Number.isNaN(wallMs) || !formatInstant(wallMs).startsWith(date)) return NaN;
  if (offset) return Date.parse(wall + offset.toUpperCase());
  const clocks = new TimeZone(zone);
  return clocks.instantsAt(wallMs)[0] ?? clocks.instantsAt(wallMs + HOUR_MS)[0];
}

export function isInstant(text: string): boolean {
  return Number.isFinite(parseInstant(text, 'UTC'));
}

/** "08:30" on the clocks of a zone. From a day after `nowMs` on it has its weekday: "Tuesday 08:30". */
export function formatClock(instantMs: number, nowMs: number, zone: TimeZone): string {
  const wallMs = zone.wallMs(instantMs);
  const clock = formatInstant(wallMs).slice(11, 16);
  return instantMs - nowMs < DAY_MS ? clock : `${WEEKDAYS[weekdayOf(wallMs)]} ${clock}`;
}

/** How coarse the times of a dataset are. `hour` and finer are on the clock; a date covers its whole day. */
export type TimeGrain = 'month' | 'day' | 'hour' | 'exact';

/** Completes "… has only". */
export const GRAIN_WORDS = { month: 'months', day: 'dates', hour: 'whole hours', exact: 'exact times' };

/** The longest span within which a dataset of this grain cannot tell two times apart. */
export const GRAIN_MS: Record<TimeGrain, number> = {
  month: 31 * DAY_MS,
  day: DAY_MS,
  hour: HOUR_MS,
  exact: 0,
};
