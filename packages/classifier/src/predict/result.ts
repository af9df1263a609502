import { indexOfLargest } from '@portent/domain';

/** The most rules that are given to explain one prediction. */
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
