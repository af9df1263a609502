import type { SkippedRows } from './input-report.ts';

export interface ColumnProfile {
  name: string;
  kind: string;
  missing: number;
  distinct: number | null;
  min: number | null;
  max: number | null;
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

export interface ProfileResult {
  kind: string;
  rows: number;
  columns: ColumnProfile[];
  firstTime: string | null;
  lastTime: string | null;
  locatedShare: number | null;
  skipped: SkippedRows[];
  posts: PostStudy | null;
}
