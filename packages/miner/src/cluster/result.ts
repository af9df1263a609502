import type { ClassScore, ValueShare } from '@portent/domain';

/** One column within a cluster: its deciles if it has numbers, and the commonest values of texts or codes. */
export interface Distribution {
  column: string;
  /** How many different values it has there. */
  distinct: number;
  deciles: number[];
  common: ValueShare[];
}

export interface Cluster {
  id: number;
  /** The level of DBSCAN that found it, or 0 if another method did. */
  level: number;
  size: number;
  silhouette: number;
  topFeatures: { feature: string; varianceReduction: number }[];
  /** The features in which it lies furthest out, with its median and that of all rows. */
  traits: { feature: string; median: number; overall: number }[];
  distributions: Distribution[];
}

export interface ClusterRule {
  antecedent: string[];
  cluster: number;
  count: number;
  confidence: number;
}

/** With `none`, all rows are one cluster. */
export type ClusterMethod = 'density' | 'mixture' | 'k-means' | 'none';

/** A grouping that was tried, as measured on the sample. */
export interface ClusterCandidate {
  method: ClusterMethod;
  clusters: number;
  /** The mean, in which noise counts as 0. */
  silhouette: number;
  noiseShare: number;
  /** The rows thin out between every two clusters. */
  distinct: boolean;
  chosen: boolean;
}

export interface ClusterChoice {
  method: ClusterMethod;
  reason: string;
  candidates: ClusterCandidate[];
}

/** A sample of the rows, in the two features that part the clusters most. */
export interface ClusterScatter {
  axes: { feature: string; values: number[] }[];
  labels: number[];
}

export interface ClusterResult {
  features: string[];
  /** The features whose logarithms were clustered. */
  loggedFeatures: string[];
  choice: ClusterChoice;
  /** The parameters that DBSCAN ran with, whether or not it won. */
  levels: { epsilon: number; minPoints: number }[];
  /** Largest first. */
  clusters: Cluster[];
  /** For each row. Noise is -1. */
  labels: number[];
  /** The column of --id, and its text in each row. */
  idColumn: string | null;
  ids: string[];
  scatter: ClusterScatter;
  rules: ClusterRule[];
  /** The rules' cross-validated scores for each cluster. */
  ruleScores: ClassScore[];
  warnings: string[];
}
