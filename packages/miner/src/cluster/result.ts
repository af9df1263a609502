import type { ClassScore, ValueShare } from '@portent/domain';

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
