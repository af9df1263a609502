// The trade between a model's size and its accuracy, as the terminal and the report show it.
import { counted } from '@portent/domain';
import type { EvaluateResult } from './result.ts';

/** The index of the size that is nearest to that of the models, which may have dropped a few rules after validation. */
export function chosenSize({ sizes, ruleCount }: Pick<EvaluateResult, 'sizes' | 'ruleCount'>): number {
  const distances = sizes.map(({ rules }) => Math.abs(rules - ruleCount));
  return distances.indexOf(Math.min(...distances));
}

export function wordChosen({ ruleCount, folds }: Pick<EvaluateResult, 'ruleCount' | 'folds'>): string {
  return `chosen: ${counted(ruleCount, 'rule')}${folds > 1 ? ' on average' : ''}`;
}
