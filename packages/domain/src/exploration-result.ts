import type { Finding } from './alert.ts';
import type { SkippedRows } from './input-report.ts';
import type { ClassScore } from './scores.ts';

export interface Peak {
  periodDays: number;
  power: number;
  falseAlarm: number;
  bicGain: number;
  /** Such as "weekly; highest on Fridays". */
  description: string;
}

export interface PeriodSeries {
  type: string;
  events: number;
  /** Strongest first. */
  peaks: Peak[];
  /** The periodogram, thinned for drawing. */
  periodsDays: number[];
  powers: number[];
}

export interface PeriodsResult {
  bins: number;
  /** Bins in stretches without any data, which are left out. */
  gapBins: number;
  series: PeriodSeries[];
  warnings: string[];
}

export interface HotspotCell {
  group: string;
  lat: number;
  lon: number;
  count: number;
  /** Events per square kilometre, smoothed. */
  density: number;
}

export interface HotspotsResult {
  events: number;
  /** A cell's size in degrees. */
  cellLat: number;
  cellLon: number;
  /** By group in the order of the week or day, then by falling density. */
  cells: HotspotCell[];
  warnings: string[];
}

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

/** One column within a cluster: its deciles if it has numbers, and otherwise its commonest values. */
export interface Distribution {
  column: string;
  deciles: number[];
  common: ValueShare[];
}

export interface Cluster {
  id: number;
  level: number;
  size: number;
  silhouette: number;
  topFeatures: { feature: string; varianceReduction: number }[];
  distributions: Distribution[];
}

export interface ClusterRule {
  antecedent: string[];
  cluster: number;
  count: number;
  confidence: number;
}

export interface ClusterResult {
  features: string[];
  levels: { epsilon: number; minPoints: number }[];
  /** Largest first. */
  clusters: Cluster[];
  /** For each row. Noise is -1. */
  labels: number[];
  rules: ClusterRule[];
  /** The rules' cross-validated scores for each cluster. */
  ruleScores: ClassScore[];
  warnings: string[];
}

export interface DriftBatch {
  rows: number;
  silhouette: number;
  /** These two are by cluster. */
  silhouettes: number[];
  shares: number[];
  drifted: boolean;
  because: string[];
}

export interface DriftResult {
  /** The same measures on the training rows. */
  baseline: DriftBatch;
  batches: DriftBatch[];
  warnings: string[];
}

/** A service's verdict on one condition, for the notifier. A null finding means that it is over. */
export interface Verdict {
  feed: string;
  key: string;
  /** Of the last event behind it. */
  sequence: number;
  time: string;
  finding: Finding | null;
}
