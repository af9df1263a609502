/** A column whose values differ from the training rows'. `from` and `to` are its `measure`, in its own units. */
export interface MovedColumn {
  column: string;
  change: 'rose' | 'fell' | 'widened' | 'narrowed' | 'changed shape';
  measure: 'mean' | 'median' | 'standard deviation';
  from: number;
  to: number;
}

export interface DriftBatch {
  rows: number;
  silhouette: number;
  /** The mean silhouette of each cluster. */
  silhouettes: number[];
  /** Each cluster's share of the rows. */
  shares: number[];
  drifted: boolean;
  /** If it has drifted, the columns that moved, furthest first. */
  moved: MovedColumn[];
  /** A sentence for each sign of drift. */
  because: string[];
}

export interface DriftResult {
  /** The same measures on the training rows. */
  baseline: DriftBatch;
  batches: DriftBatch[];
  warnings: string[];
}
