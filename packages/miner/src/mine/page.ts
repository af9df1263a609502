import * as Plot from '@observablehq/plot';
import { type AssociationRule, counted, grouped, percent } from '@portent/domain';
import {
  chart,
  type Column,
  figures,
  html,
  Markup,
  page,
  type PageContext,
  section,
  sortableTable,
} from '@portent/report';
import { recommendationsSection } from './recommend/section.ts';
import type { Itemset, MineResult } from './result.ts';

const MAX_SHOWN = 2000;

const FREQUENCY: Column<Itemset | AssociationRule>[] = [
  { heading: 'Rows', isNumber: true, cell: ({ count }) => grouped(count) },
  { heading: 'Support', isNumber: true, cell: ({ support }) => percent(support, 2) },
];

const RULE_COLUMNS: Column<AssociationRule>[] = [
  { heading: 'If', cell: ({ antecedent }) => antecedent.join(', ') },
  { heading: 'Then', cell: ({ consequent }) => consequent.join(', ') },
  ...FREQUENCY,
  { heading: 'Confidence', isNumber: true, cell: ({ confidence }) => percent(confidence, 1) },
  { heading: 'Lift', isNumber: true, cell: ({ lift }) => lift.toFixed(2) },
  { heading: 'Leverage', isNumber: true, cell: ({ leverage }) => leverage.toFixed(4) },
  {
    heading: 'Conviction',
    isNumber: true,
    cell: ({ conviction }) => (conviction === Infinity ? '∞' : conviction.toFixed(2)),
  },
  { heading: 'Adjusted p', isNumber: true, cell: ({ adjustedPValue }) => adjustedPValue.toPrecision(2) },
];

function scatter(rules: AssociationRule[]): Markup {
  return chart('Support against confidence', {
    width: 1000,
    height: 340,
    marginLeft: 50,
    marginBottom: 40,
    inset: 10,
    grid: true,
    x: { label: 'Support (%)', percent: true },
    y: { label: 'Confidence (%)', percent: true },
    color: { type: 'log', range: ['#9ecae1', '#08306b'], interpolate: 'rgb' },
    marks: [
      Plot.dot(
        rules.toSorted((a, b) => a.lift - b.lift),
        {
          x: 'support',
          y: 'confidence',
          fill: 'lift',
          r: 4,
          fillOpacity: 0.8,
          title: ({ antecedent, consequent }: AssociationRule) =>
            `${antecedent.join(', ')} ⇒ ${consequent.join(', ')}`,
        },
      ),
    ],
  });
}

export function mineReport(
  { rows, target, minCount, count, itemsets, rules, recommendations }: MineResult,
  context: PageContext,
): string {
  const noun = {
    rules: 'rule',
    itemsets: 'frequent itemset',
    closed: 'closed itemset',
    maximal: 'maximal itemset',
  }[target];
  const shown = rules.slice(0, MAX_SHOWN);
  const hint = `${count > MAX_SHOWN ? `The first ${grouped(MAX_SHOWN)}. ` : ''}Click a heading to sort.`;
  const lifts = shown.map(({ lift }) => lift);
  return page(
    'What occurs together',
    `${counted(count, noun)}.`,
    context,
    html`
      ${figures([grouped(rows), 'rows'], [grouped(count), `${noun}s`], [grouped(minCount), 'rows at least behind each'])}
      ${recommendations.length > 0 && recommendationsSection(recommendations)}
      ${shown.length > 0 && section('Support against confidence', `Each dot is a rule. Its lift goes from ${Math.min(...lifts).toFixed(2)}, the lightest, to ${Math.max(...lifts).toFixed(2)}, the darkest.`, scatter(shown))}
      ${
        target === 'rules'
          ? section('Rules', hint, sortableTable(shown, RULE_COLUMNS))
          : section(
              'Itemsets',
              hint,
              sortableTable<Itemset>(itemsets.slice(0, MAX_SHOWN), [
                { heading: 'Items', cell: ({ items }) => items.join(', ') },
                ...FREQUENCY,
              ]),
            )
      }
    `,
  );
}
