import { type AssociationRule, RULE_MEASURES } from '@portent/domain';
import { type CsvRow, type TextColumn, textTable, type Views } from '@portent/report/text';
import type { Itemset, MineResult } from './result.ts';

const MEASURES = ['count', ...RULE_MEASURES, 'pValue', 'adjustedPValue'] as const;

const FREQUENCY: TextColumn<Itemset | AssociationRule>[] = [
  { heading: 'Count', isNumber: true, cell: ({ count }) => String(count) },
  { heading: 'Support', isNumber: true, cell: ({ support }) => support.toFixed(4) },
];

function ruleColumns(by: string | undefined): TextColumn<AssociationRule>[] {
  const extra = MEASURES.slice(4).filter((measure) => measure === (by === 'fisher' ? 'pValue' : by));
  return [
    ...FREQUENCY,
    { heading: 'Confidence', isNumber: true, cell: ({ confidence }) => confidence.toFixed(4) },
    { heading: 'Lift', isNumber: true, cell: ({ lift }) => lift.toFixed(2) },
    ...extra.map((measure) => ({
      heading: measure,
      isNumber: true,
      cell: (rule: AssociationRule) => rule[measure].toPrecision(4),
    })),
    {
      heading: 'Rule',
      cell: ({ antecedent, consequent }) => `${antecedent.join(', ')} => ${consequent.join(', ')}`,
    },
  ];
}

function* csvRows({ target, itemsets, rules }: MineResult): Generator<CsvRow> {
  yield target === 'rules' ? ['antecedent', 'consequent', ...MEASURES] : ['items', 'count', 'support'];
  for (const { items, count, support } of itemsets) yield [items.join(', '), count, support];
  for (const rule of rules)
    yield [
      rule.antecedent.join(', '),
      rule.consequent.join(', '),
      ...MEASURES.map((measure) => rule[measure]),
    ];
}

export function mineViews(result: MineResult, by: string | undefined): Views {
  const { rows, target, minCount, itemsets, rules } = result;
  return {
    json: () => ({ rows, minCount, ...(target === 'rules' ? { rules } : { itemsets }) }),
    table: () =>
      target === 'rules'
        ? textTable(rules, ruleColumns(by))
        : textTable<Itemset>(itemsets, [
            ...FREQUENCY,
            { heading: 'Items', cell: ({ items }) => items.join(', ') },
          ]),
    csv: () => csvRows(result),
  };
}

export function countViews({ rows, count }: MineResult): Views {
  return {
    json: () => ({ rows, count }),
    table: () => [String(count)],
    csv: () => [
      ['rows', 'count'],
      [rows, count],
    ],
  };
}
