import { counted, indexOfLargest, percent } from '@portent/domain';
import { type TextColumn, textTable, type Views } from '@portent/report/text';
import { type ClassRule, wordRule } from '../tables/class-rule.ts';
import type { TrainResult } from './result.ts';

const MEASURES = ['count', 'support', 'confidence', 'chi2', 'group'] as const;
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
