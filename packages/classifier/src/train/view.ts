import { counted, indexOfLargest, percent } from '@portent/domain';
import { type TextColumn, textTable, type Views } from '@portent/report/text';
import type { ClassRule } from '../tables/class-rule.ts';
import { wordMethod } from '../tables/wording/legend.ts';
import type { TrainResult } from './result.ts';

const MEASURES = ['count', 'support', 'confidence', 'chi2', 'group'] as const;
const RULES_SHOWN = 15;

export function wordDefault({ label, classes, fallback }: TrainResult): string {
  const usual = indexOfLargest(fallback);
  return `Where no rule holds: ${label}=${classes[usual]} (${percent(fallback[usual])}).`;
}

function* ruleLines(result: TrainResult): Generator<string> {
  const { method, classes, rows, rules } = result;
  const columns: (TextColumn<ClassRule> | false)[] = [
    (method === 'l3' || method === 'bac') && {
      heading: method === 'l3' ? 'Level' : 'Model',
      isNumber: true,
      cell: ({ group }) => String(group),
    },
    { heading: 'Predicts', cell: ({ effect }) => effect },
    { heading: 'Support', isNumber: true, cell: ({ support }) => percent(support, 1) },
    { heading: 'Confidence', isNumber: true, cell: ({ confidence }) => percent(confidence, 1) },
    method === 'dac' && { heading: 'Vote', isNumber: true, cell: ({ vote }) => vote!.toFixed(2) },
    // The conditions come last, since their lengths differ so much.
    { heading: 'If', cell: ({ words }) => words },
  ];
  const shown = columns.filter((column) => column !== false);
  yield `${counted(rules.length, `${method} rule`)}, learned from ${counted(rows, 'row')}`;
  if (rules.length > 0) {
    yield wordMethod(method, classes.length);
    yield '';
    yield* textTable(rules.slice(0, RULES_SHOWN), shown);
  }
  if (rules.length > RULES_SHOWN)
    yield `… and ${counted(rules.length - RULES_SHOWN, 'more rule')}. --format csv or json gives them all.`;
  yield wordDefault(result);
}

export function trainViews(result: TrainResult): Views {
  return {
    json: () => result,
    table: () => ruleLines(result),
    csv: () => [
      ['antecedent', 'consequent', ...MEASURES, 'words', 'effect'],
      ...result.rules.map((rule) => [
        rule.antecedent.join(', '),
        rule.consequent.join(),
        ...MEASURES.map((name) => rule[name]),
        rule.words,
        rule.effect,
      ]),
    ],
  };
}
