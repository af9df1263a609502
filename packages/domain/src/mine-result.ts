export interface Itemset {
  items: string[];
  count: number;
  support: number;
}

export interface RuleMeasures {
  count: number;
  support: number;
  confidence: number;
  lift: number;
  leverage: number;
  conviction: number;
  jaccard: number;
  kulczynski: number;
  zhang: number;
  chi2: number;
}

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
