import {
  type ClassRule,
  type ClassScore,
  counted,
  type EvaluateResult,
  indexOfLargest,
  percent,
  predictionsOf,
  type PredictResult,
  type TrainResult,
  wordRule,
} from '@portent/domain';
import type { CsvRow } from '../output/csv.ts';
import { type TextColumn, textTable } from '../output/text-table.ts';
import type { Views } from '../session.ts';

const MEASURES = ['count', 'support', 'confidence', 'chi2', 'group'] as const;
const SCORES = ['precision', 'recall', 'f1'] as const;

function* ruleLines({ method, label, classes, rows, rules, fallback }: TrainResult): Generator<string> {
  const columns: (TextColumn<ClassRule> | false)[] = [
    (method === 'l3' || method === 'bac') && {
      heading: method === 'l3' ? 'Level' : 'Model',
      isNumber: true,
      cell: ({ group }) => String(group),
    },
    { heading: 'Support', isNumber: true, cell: ({ support }) => support.toFixed(4) },
    { heading: 'Confidence', isNumber: true, cell: ({ confidence }) => confidence.toFixed(4) },
    method === 'weighted' && {
      heading: 'Odds',
      isNumber: true,
      cell: ({ weights }) => `×${Math.exp(Math.max(...weights) - Math.min(...weights)).toFixed(2)}`,
    },
    { heading: 'Rule', cell: wordRule },
  ];
  const usual = indexOfLargest(fallback);
  yield `${counted(rules.length, `${method} rule`)}, learned from ${counted(rows, 'row')}`;
  yield* textTable(
    rules,
    columns.filter((column) => column !== false),
  );
  yield `When no rule matches: ${label}=${classes[usual]} (${percent(fallback[usual])})`;
}

export function trainViews(result: TrainResult): Views {
  return {
    json: () => result,
    table: () => ruleLines(result),
    csv: () => [
      ['antecedent', 'consequent', ...MEASURES],
      ...result.rules.map((rule) => [
        rule.antecedent.join(', '),
        rule.consequent.join(),
        ...MEASURES.map((name) => rule[name]),
      ]),
    ],
  };
}

export function predictViews(result: PredictResult): Views {
  function* csv(): Generator<CsvRow> {
    yield ['label', ...result.classes.map((label) => `p(${label})`), 'because'];
    for (const { label, probabilities, because } of predictionsOf(result))
      yield [label, ...result.classes.map((each) => probabilities[each]), because.join('; ')];
  }
  function* table(): Generator<string> {
    const width = Math.min(
      40,
      result.classes.reduce((most, { length }) => Math.max(most, length), 'Label'.length),
    );
    yield `${'Label'.padEnd(width)}  Chance  Why`;
    for (const { label, probabilities, because } of predictionsOf(result))
      yield `${label.padEnd(width)}  ${percent(probabilities[label]).padStart(6)}  ${because[0] ?? 'no rule matches'}`;
  }
  return { json: () => ({ predictions: predictionsOf(result) }), table, csv };
}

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
