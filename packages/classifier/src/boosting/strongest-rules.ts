import { type BinnedRule, type BinnedTable, holds } from '@portent/core-wasm';

/** The rules that a row matches which do most to lift the class `label` over `rival`, strongest first. */
export function strongestRules<Rule extends BinnedRule>(
  table: BinnedTable,
  row: number,
  rules: Rule[],
  label: number,
  rival: number,
  limit: number,
): Rule[] {
  const margin = (rule: Rule): number => rule.weights[label] - rule.weights[rival];
  const matches = (rule: Rule): boolean =>
    rule.conditions.every((condition) => holds(condition, table.bins[condition.feature * table.rows + row]));
  return rules
    .filter((rule) => rule.conditions.length > 0 && margin(rule) > 0 && matches(rule))
    .sort((a, b) => margin(b) - margin(a))
    .slice(0, limit);
}
