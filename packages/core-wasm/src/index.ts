export { Arena, withArena } from './arena.ts';
export {
  type BinnedRule,
  type BinnedTable,
  binValues,
  type Condition,
  holds,
  MAX_BINS,
  MISSING_BIN,
  scoreRows,
} from './binned.ts';
export * from './basket-scanner.ts';
export * from './boosting.ts';
export * from './covers.ts';
export * from './delimited-scanner.ts';
export * from './itemsets.ts';
export * from './nearest.ts';
export * from './rule-search.ts';
