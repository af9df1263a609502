import type { LabelScore } from './scores.ts';

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function ratio(part: number, whole: number): number {
  return whole === 0 ? 0 : part / whole;
}

export function emptyConfusion(classes: number): number[][] {
  return Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
}

/** Scores `confusion[actual][predicted]`. A measure with nothing to divide by is 0, as in scikit-learn. */
export function scoreLabels(confusion: number[][], labels: readonly string[]): LabelScore {
  const predicted = labels.map((_, index) => sum(confusion.map((row) => row[index])));
  const classes = labels.map((label, index) => {
    const hits = confusion[index][index];
    const support = sum(confusion[index]);
    return {
      label,
      precision: ratio(hits, predicted[index]),
      recall: ratio(hits, support),
      f1: ratio(2 * hits, support + predicted[index]),
      support,
    };
  });
  const present = classes.filter(({ support }, index) => support + predicted[index] > 0);
  return {
    accuracy: ratio(sum(confusion.map((row, index) => row[index])), sum(predicted)),
    macroF1: ratio(sum(present.map(({ f1 }) => f1)), present.length),
    classes,
    confusion,
  };
}
