import { type BinnedRule, type BinnedTable, holds } from '@portent/core-wasm';

/** The rules that a row meets which do most to lift the class `label` over `rival`, strongest first. */
export function strongestRules<Rule extends BinnedRule>(
  table: BinnedTable,
  row: number,
  rules: Rule[],
  label: number,
  rival: number,
  limit: number,
): Rule[] {
  const push = (rule: Rule): number => rule.weights[label] - rule.weights[rival];
  const meets = (rule: Rule): boolean =>
    rule.conditions.every((condition) => holds(condition, table.bins[condition.feature * table.rows + row]));
  return rules
    .filter((rule) => rule.conditions.length > 0 && push(rule) > 0 && meets(rule))
    .sort((a, b) => push(b) - push(a))
    .slice(0, limit);
}
