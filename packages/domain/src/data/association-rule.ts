import type { BasketsData } from './dataset.ts';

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

/** The options of the miner that other services use. */
export interface RuleQuery {
  antecedent: string[];
  consequent: string[];
  maxLength: number;
  minConfidence: number;
  minLift: number;
  minSupport: number;
  significance: number;
  by: (typeof RULE_MEASURES)[number];
  nonRedundant: boolean;
}

/** Has the miner find rules: in the same process, or as an operation of its own. */
export type MineRules = (baskets: BasketsData, query: RuleQuery) => Promise<AssociationRule[]>;

/** The service and the analysis that answer a `RuleQuery`. */
export const RULE_MINER = { service: 'miner', analysis: 'mine' } as const;
