import type { AssociationRule } from '@portent/domain';

export interface Itemset {
  items: string[];
  count: number;
  support: number;
}

/** An item that a basket lacks, with the rule that offers it. */
export interface RecommendedItem extends Pick<
  AssociationRule,
  'antecedent' | 'consequent' | 'count' | 'confidence' | 'lift'
> {
  item: string;
}

export interface Recommendation {
  /** Its place among the baskets, from 1. */
  basket: number;
  id: string | null;
  /** Best first. */
  items: RecommendedItem[];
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
  /** One for each basket that items were asked for. */
  recommendations: Recommendation[];
  warnings: string[];
}
