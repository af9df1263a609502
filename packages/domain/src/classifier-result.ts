import type { LabelScore } from './scores.ts';
import { indexOfLargest } from './typed-arrays.ts';

export type ClassifierMethod = 'weighted' | 'dac' | 'bac' | 'l3' | 'cba';

export interface ClassRule {
  antecedent: string[];
  consequent: string[];
  count: number;
  support: number;
  confidence: number;
  chi2: number;
  /** L3's level, or the number of BAC's model. Otherwise 1. */
  group: number;
  /** What a weighted rule adds to each class's log-odds. */
  weights: number[];
}

export interface TrainResult {
  method: ClassifierMethod;
  label: string;
  /** Sorted. */
  classes: string[];
  rows: number;
  /** In the order in which they are tried. Weighted rules go by strength. */
  rules: ClassRule[];
  /** Each class's probability when no rule matches. */
  fallback: number[];
  warnings: string[];
}

export interface RocCurve {
  label: string;
  auroc: number;
  falsePositiveRates: number[];
  truePositiveRates: number[];
}

export interface EvaluateResult extends LabelScore {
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
  /** Those of the first fold's model, at most 200. */
  rules: ClassRule[];
  warnings: string[];
}

export const REASONS_PER_ROW = 3;

/** Predictions for a table, in columns. */
export interface PredictResult {
  classes: string[];
  /** One for each row and class. */
  probabilities: ArrayLike<number>;
  /** REASONS_PER_ROW indexes into `rules` for each row, padded with -1. */
  reasons: ArrayLike<number>;
  rules: string[];
}

export interface Prediction {
  label: string;
  probabilities: Record<string, number>;
  /** Empty when no rule fired. */
  because: string[];
}

export function* predictionsOf({
  classes,
  probabilities,
  reasons,
  rules,
}: PredictResult): Generator<Prediction> {
  for (let row = 0, at = 0; at < probabilities.length; row++, at += classes.length) {
    const because: string[] = [];
    for (let slot = row * REASONS_PER_ROW; because.length < REASONS_PER_ROW && reasons[slot] >= 0; slot++)
      because.push(rules[reasons[slot]]);
    yield {
      label: classes[indexOfLargest(probabilities, at, at + classes.length)],
      probabilities: Object.fromEntries(classes.map((label, index) => [label, probabilities[at + index]])),
      because: [...new Set(because)],
    };
  }
}

export function wordRule({ antecedent, consequent }: Pick<ClassRule, 'antecedent' | 'consequent'>): string {
  return `${antecedent.join(', ')} => ${consequent.join(', ')}`;
}
