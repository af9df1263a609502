export { Arena, withArena } from './arena.ts';
export {
  type BinnedRule,
  type BinnedTable,
  binValues,
  type Condition,
  coveredLabels,
  holds,
  isMissing,
  MAX_BINS,
  MISSING_BIN,
  scoreRows,
  strongestMatches,
} from './binned.ts';
export * from './average-precision.ts';
export * from './basket-scanner.ts';
export * from './boosting.ts';
export * from './class-rules.ts';
export * from './covers.ts';
export * from './delimited-scanner.ts';
export * from './itemsets.ts';
export * from './nearest.ts';
export * from './rule-search.ts';
export * from './slab-copies.ts';
export * from './neighbours.ts';
export * from './neighbour-counts.ts';
export * from './polygons.ts';
export * from './density.ts';
export * from './centroids.ts';
export * from './queue-chains.ts';
export * from './queue-rates.ts';
export * from './rebalance.ts';
