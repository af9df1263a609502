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

export interface PostStudy {
  exactShare: number;
  placeOnlyShare: number;
  unlocatedShare: number;
  groups: PostGroup[];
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
