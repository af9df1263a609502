import type { LabelScore } from '@portent/domain';
import type { ClassifierMethod, ClassRule } from '../tables/class-rule.ts';

export interface RocCurve {
  label: string;
  auroc: number;
  falsePositiveRates: number[];
  truePositiveRates: number[];
}

export interface EvaluateResult extends LabelScore {
  method: ClassifierMethod;
  /** Wilson's, at 95%. */
  interval: number[];
  /** The mean over the classes, each against the rest. */
  auroc: number | null;
  /** The mean over the folds. */
  ruleCount: number;
  /** The rows that were tested. */
  rows: number;
  /** 1 for a hold-out. */
  folds: number;
  roc: RocCurve[];
  /** For weighted rules: the accuracy at each number of rules, by validation within each fold's training rows. */
  sizes: { rules: number; accuracy: number }[];
  /** Those of the first fold's model, at most 200. */
  rules: ClassRule[];
  warnings: string[];
}
