import type { Place } from '../units/place.ts';

/** In place of a count of bikes: the station is not installed, renting and returning. */
export const OUT_OF_SERVICE = -1;
/** In place of a count of free docks: the feed gives none, so the station is never full. */
export const NO_DOCK_COUNT = -1;
/** The largest count of bikes or docks that a reading can hold. */
const MAX_COUNT = 32_767;

/** Readings grouped by station, each group in time order with one reading per instant. */
export interface Readings {
  /** Sorted. */
  stationIds: string[];
  /** Station i has the rows from `starts[i]` up to `starts[i + 1]`. */
  starts: Int32Array;
  timesMs: Float64Array;
  bikes: Int16Array;
  docks: Int16Array;
}

export interface Station extends Place {
  id: string;
  name: string | null;
  /** Present only when true: a virtual or valet station, which takes any number of bikes. */
  isVirtual?: boolean;
  /** Present only when true: a live feed has listed it, and no longer does. */
  isRemoved?: boolean;
}

export const STATES = ['normal', 'empty', 'full'] as const;
export type State = (typeof STATES)[number];

export function isCount(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) <= MAX_COUNT;
}

/** An operator's own figure for the trips that riders want in one local hour. */
export interface HourlyDemand {
  /** Null for every station. */
  station: string | null;
  /** Null for both kinds of day. */
  isWeekend: boolean | null;
  hour: number;
  pickUps: number;
  returns: number;
}
