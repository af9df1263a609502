import { type ClassScore, counted, percent } from '@portent/domain';
import { textTable, type Views } from '@portent/report/text';
import type { EvaluateResult } from './result.ts';
import { chosenSize, wordChosen } from './sizes.ts';

const SCORES = ['precision', 'recall', 'f1'] as const;
/** With more classes than this, their scores and the confusion matrix do not fit on one screen. */
const CLASSES_SHOWN = 6;
const MISTAKES_SHOWN = 3;
const SIZES_SHOWN = 9;
const SIZE_WIDTH = 7;

function* sizeLines(result: EvaluateResult): Generator<string> {
  const { sizes } = result;
  const chosen = sizes[chosenSize(result)];
  const step = Math.max(1, (sizes.length - 1) / (SIZES_SHOWN - 1));
  const spread = Array.from({ length: SIZES_SHOWN }, (_, place) => sizes[Math.round(place * step)]);
  const shown = sizes.filter((size) => size === chosen || spread.includes(size));
  const line = (heading: string, cells: string[]): string =>
    heading.padEnd('Accuracy'.length) + cells.map((cell) => cell.padStart(SIZE_WIDTH)).join('');
  yield `Size against accuracy, in validation (${wordChosen(result)}, nearest to *)`;
  yield line(
    'Rules',
    shown.map((size) => `${size === chosen ? '*' : ''}${size.rules}`),
  );
  yield line(
    'Accuracy',
    shown.map(({ accuracy }) => percent(accuracy, 1)),
  );
  yield '';
}

function* mistakeLines({ classes, confusion }: EvaluateResult): Generator<string> {
  yield `These have the lowest F1 of ${classes.length} classes. --format json and --report give them all.`;
  const mistakes = confusion
    .flatMap((row, actual) => row.map((count, predicted) => ({ actual, predicted, count })))
    .filter(({ actual, predicted, count }) => actual !== predicted && count > 0)
    .sort((a, b) => b.count - a.count)
    .slice(0, MISTAKES_SHOWN)
    .map(
      ({ actual, predicted, count }) =>
        `${classes[actual].label} taken for ${classes[predicted].label} (${count})`,
    );
  if (mistakes.length > 0) yield `Commonest mistakes: ${mistakes.join(', ')}`;
}

function* evaluationLines(result: EvaluateResult): Generator<string> {
  const { accuracy, interval, macroF1, auroc, ruleCount, rows, folds, classes, confusion } = result;
  const fitsScreen = classes.length <= CLASSES_SHOWN;
  const listed = fitsScreen ? classes : classes.toSorted((a, b) => a.f1 - b.f1).slice(0, CLASSES_SHOWN);
  yield `Accuracy ${accuracy.toFixed(4)} (95%: ${interval.map((end) => end.toFixed(4)).join(' to ')}) on ${counted(rows, 'row')}, ${folds > 1 ? `in ${folds} folds` : 'held out'}`;
  yield `Macro F1 ${macroF1.toFixed(4)}, AUROC ${auroc?.toFixed(4) ?? '-'}, ${counted(ruleCount, 'rule')}`;
  yield '';
  if (result.sizes.length > 1) yield* sizeLines(result);
  yield* textTable<ClassScore>(listed, [
    { heading: 'Class', cell: ({ label }) => label },
    ...SCORES.map((name) => ({
      heading: name,
      isNumber: true,
      cell: (score: ClassScore) => score[name].toFixed(4),
    })),
    { heading: 'rows', isNumber: true, cell: ({ support }) => String(support) },
  ]);
  if (!fitsScreen) {
    yield* mistakeLines(result);
    return;
  }
  yield '';
  yield* textTable(
    [...classes.keys()],
    [
      { heading: 'Actual \\ predicted', cell: (actual) => classes[actual].label },
      ...classes.map(({ label }, predicted) => ({
        heading: label,
        isNumber: true,
        cell: (actual: number) => String(confusion[actual][predicted]),
      })),
    ],
  );
}

export function evaluateViews(result: EvaluateResult): Views {
  return {
    json: () => result,
    table: () => evaluationLines(result),
    csv: () => [
      ['class', ...SCORES, 'rows'],
      ...result.classes.map((score) => [score.label, ...SCORES.map((name) => score[name]), score.support]),
    ],
  };
}
