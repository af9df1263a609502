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
