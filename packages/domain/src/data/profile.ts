import type { ColumnRole, SkippedRows } from './input-report.ts';

export interface ColumnProfile {
  name: string;
  kind: string;
  missing: number;
  distinct: number | null;
  min: number | null;
  max: number | null;
  /** Empty for numbers. */
  commonest: ValueShare[];
}

export interface ValueShare {
  value: string;
  share: number;
}

export interface PostGroup {
  /** all, before or after */
  period: string;
  located: boolean;
  posts: number;
  hashtags: ValueShare[];
  domains: ValueShare[];
}

export interface PostCount {
  name: string;
  posts: number;
  /** Of the located posts. */
  share: number;
}

/** Its coordinates are null if the posts only name it. */
export interface PostPlace extends PostCount {
  lat: number | null;
  lon: number | null;
}

/** The extent in degrees of each post that has one. That of a post with coordinates is a point. */
export type PostBoxes = Record<'wests' | 'souths' | 'easts' | 'norths', Float64Array>;

export interface PostStudy {
  exactShare: number;
  placeOnlyShare: number;
  unlocatedShare: number;
  groups: PostGroup[];
  /** The commonest, most posts first. */
  places: PostPlace[];
  /** Every area that was given, most posts first. */
  areas: PostCount[];
}

/** A time in which no station has a reading. */
export interface FeedGap {
  startTime: string;
  endTime: string;
}

export interface StationsProfile {
  count: number;
  /** The median time between two readings of a station, or null if none has two. */
  intervalSeconds: number | null;
  gapCount: number;
  /** The longest few. */
  gaps: FeedGap[];
}

export interface Suggestion {
  command: string;
  /** What it would tell. */
  purpose: string;
}

export interface ProfileResult {
  kind: string;
  rows: number;
  columns: ColumnProfile[];
  firstTime: string | null;
  lastTime: string | null;
  locatedShare: number | null;
  skipped: SkippedRows[];
  posts: PostStudy | null;
  roles: ColumnRole[];
  /** Null without times. */
  timeGrain: string | null;
  stations: StationsProfile | null;
  suggestions: Suggestion[];
}
