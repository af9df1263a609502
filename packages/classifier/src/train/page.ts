import { counted, grouped, percent } from '@portent/domain';
import { type Column, Markup, page, type PageContext, section, sortableTable } from '@portent/report';
import type { ClassRule } from '../tables/class-rule.ts';
import type { TrainResult } from './result.ts';

/** A longer table makes the page slow to open and to sort. */
const MAX_RULES = 2000;

export function ruleTable(rules: ClassRule[]): Markup {
  const columns: Column<ClassRule>[] = [
    { heading: 'If', cell: ({ antecedent }) => antecedent.join(', ') },
    { heading: 'Then', cell: ({ consequent }) => consequent.join() },
    { heading: 'Support', isNumber: true, cell: ({ support }) => percent(support, 1) },
    { heading: 'Confidence', isNumber: true, cell: ({ confidence }) => percent(confidence, 1) },
    { heading: 'Chi-square', isNumber: true, cell: ({ chi2 }) => chi2.toFixed(1) },
  ];
  if (rules[0]?.weights.length)
    columns.push({
      heading: 'Odds times',
      isNumber: true,
      cell: ({ weights }) => Math.exp(Math.max(...weights) - Math.min(...weights)).toFixed(2),
    });
  return sortableTable(rules.slice(0, MAX_RULES), columns);
}

export function trainReport({ method, label, rows, rules }: TrainResult, context: PageContext): string {
  const hint = rules.length > MAX_RULES ? `The first ${grouped(MAX_RULES)}.` : 'Click a heading to sort.';
  return page(
    `Rules for ${label}`,
    `${counted(rules.length, `${method} rule`)}, learned from ${counted(rows, 'row')}.`,
    context,
    section('Rules', hint, ruleTable(rules)),
  );
}
