import { indexOfLargest } from '@portent/domain';
import type { ClassifierMethod } from '../tables/class-rule.ts';
import { type Reason, wordWhy } from './why.ts';

/** The most rules that are given to explain one prediction. */
export const REASONS_PER_ROW = 3;

/** Predictions for a table, in columns. */
export interface PredictResult {
  method: ClassifierMethod;
  /** The name of the column that is predicted. */
  label: string;
  classes: string[];
  /** One for each row and class. */
  probabilities: ArrayLike<number>;
  /** REASONS_PER_ROW indexes into `rules` for each row, padded with -1. */
  reasons: ArrayLike<number>;
  /** How much each of `reasons` weighed, as in a Prediction. */
  weights: ArrayLike<number>;
  rules: string[];
  /** Each rule's antecedent in words. */
  ruleWords: string[];
  /** The column of --id, and its text in each row. Without one, they are null and empty. */
  idColumn: string | null;
  ids: string[];
  warnings: string[];
}

export interface Prediction {
  /** Only with --id. */
  id?: string;
  label: string;
  probabilities: Record<string, number>;
  /** Empty when no rule fired. */
  because: string[];
  /**
   * How much each rule of `because` weighed for the label, or if negative against it. For weighted rules it is the
   * log-odds added over the next likeliest class, for DAC the vote, for BAC 1, and for CBA and L3 the label's share
   * of the rule's training rows.
   */
  weights: number[];
  /** The rules and their weights in words, or what decided where no rule did. */
  why: string;
}

export function* predictionsOf(result: PredictResult): Generator<Prediction> {
  const { classes, probabilities, reasons, weights, rules, ruleWords, idColumn, ids } = result;
  for (let row = 0, at = 0; at < probabilities.length; row++, at += classes.length) {
    const because: string[] = [];
    const own: Reason[] = [];
    for (let slot = row * REASONS_PER_ROW; slot < (row + 1) * REASONS_PER_ROW && reasons[slot] >= 0; slot++) {
      // Several models of BAC may have the same rule.
      if (because.includes(rules[reasons[slot]])) continue;
      because.push(rules[reasons[slot]]);
      own.push({ words: ruleWords[reasons[slot]], weight: weights[slot] });
    }
    const predicted = indexOfLargest(probabilities, at, at + classes.length);
    const prediction = {
      label: classes[predicted],
      probabilities: Object.fromEntries(classes.map((label, index) => [label, probabilities[at + index]])),
      because,
      weights: own.map(({ weight }) => weight),
      why: wordWhy(result, predicted, own),
    };
    yield idColumn ? { id: ids[row], ...prediction } : prediction;
  }
}
