import type { AssociationRule } from '@portent/domain';

export interface Itemset {
  items: string[];
  count: number;
  support: number;
}

export interface MineResult {
  rows: number;
  target: 'rules' | 'itemsets' | 'closed' | 'maximal';
  /** The least count that was searched. */
  minCount: number;
  /** How many results there are. When only that was asked for, both lists are empty. */
  count: number;
  itemsets: Itemset[];
  rules: AssociationRule[];
  warnings: string[];
}
