import { type ClassScore, counted } from '@portent/domain';
import { textTable, type Views } from '@portent/report/text';
import type { EvaluateResult } from './result.ts';

const SCORES = ['precision', 'recall', 'f1'] as const;

function* evaluationLines({
  accuracy,
  interval,
  macroF1,
  auroc,
  ruleCount,
  rows,
  folds,
  classes,
  confusion,
}: EvaluateResult): Generator<string> {
  yield `Accuracy ${accuracy.toFixed(4)} (95%: ${interval.map((end) => end.toFixed(4)).join(' to ')}) on ${counted(rows, 'row')}, ${folds > 1 ? `in ${folds} folds` : 'held out'}`;
  yield `Macro F1 ${macroF1.toFixed(4)}, AUROC ${auroc?.toFixed(4) ?? '-'}, ${counted(ruleCount, 'rule')}`;
  yield '';
  yield* textTable<ClassScore>(classes, [
    { heading: 'Class', cell: ({ label }) => label },
    ...SCORES.map((name) => ({
      heading: name,
      isNumber: true,
      cell: (score: ClassScore) => score[name].toFixed(4),
    })),
    { heading: 'rows', isNumber: true, cell: ({ support }) => String(support) },
  ]);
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
