export interface DriftBatch {
  rows: number;
  silhouette: number;
  /** The mean silhouette of each cluster. */
  silhouettes: number[];
  /** Each cluster's share of the rows. */
  shares: number[];
  drifted: boolean;
  /** A sentence for each sign of drift. */
  because: string[];
}

export interface DriftResult {
  /** The same measures on the training rows. */
  baseline: DriftBatch;
  batches: DriftBatch[];
  warnings: string[];
}
