export interface Itemset {
  items: string[];
  count: number;
  support: number;
}

export const RULE_MEASURES = [
  'support',
  'confidence',
  'lift',
  'leverage',
  'conviction',
  'jaccard',
  'kulczynski',
  'zhang',
  'chi2',
] as const;

export type RuleMeasures = Record<'count' | (typeof RULE_MEASURES)[number], number>;

export interface AssociationRule extends RuleMeasures {
  antecedent: string[];
  consequent: string[];
  /** Fisher's, one-sided. */
  pValue: number;
  adjustedPValue: number;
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
