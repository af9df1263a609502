import { counted, grouped, indexOfLargest, percent } from '@portent/domain';
import { type Column, html, Markup, page, type PageContext, section, sortableTable } from '@portent/report';
import type { ClassRule } from '../tables/class-rule.ts';
import { pushOn } from '../tables/wording/effects.ts';
import { wordMethod } from '../tables/wording/legend.ts';
import type { TrainResult } from './result.ts';
import { wordDefault } from './view.ts';

/** A longer table makes the page slow to open and to sort. */
const MAX_RULES = 2000;

export const MEASURES_HINT =
  'Support is the share of all training rows that meet a rule and have its class, and confidence the share among those that meet it.';

export function ruleTable(rules: ClassRule[]): Markup {
  const groups = new Set(rules.map(({ group }) => group));
  const columns: (Column<ClassRule> | false)[] = [
    { heading: 'If', cell: ({ words }) => html`<div style="min-width: 10rem">${words}</div>` },
    { heading: 'Then', cell: ({ effect }) => effect },
    rules[0]?.weights.length > 0 && {
      heading: 'Log-odds',
      isNumber: true,
      cell: ({ weights }) => `+${pushOn(weights, indexOfLargest(weights)).toFixed(2)}`,
    },
    typeof rules[0]?.vote === 'number' && {
      heading: 'Vote',
      isNumber: true,
      cell: ({ vote }) => vote!.toFixed(2),
    },
    { heading: 'Support', isNumber: true, cell: ({ support }) => percent(support, 1) },
    { heading: 'Confidence', isNumber: true, cell: ({ confidence }) => percent(confidence, 1) },
    { heading: 'Chi-square', isNumber: true, cell: ({ chi2 }) => chi2.toFixed(1) },
    groups.size > 1 && { heading: 'Level or model', isNumber: true, cell: ({ group }) => String(group) },
  ];
  return sortableTable(
    rules.slice(0, MAX_RULES),
    columns.filter((column) => column !== false),
  );
}

export function trainReport(result: TrainResult, context: PageContext): string {
  const { method, label, classes, rows, rules } = result;
  const hint = rules.length > MAX_RULES ? `The first ${grouped(MAX_RULES)}.` : 'Click a heading to sort.';
  return page(
    `Rules for ${label}`,
    `${counted(rules.length, `${method} rule`)}, learned from ${counted(rows, 'row')}.`,
    context,
    section(
      'Rules',
      `${wordMethod(method, classes.length)} ${wordDefault(result)} ${MEASURES_HINT} ${hint}`,
      ruleTable(rules),
    ),
  );
}
