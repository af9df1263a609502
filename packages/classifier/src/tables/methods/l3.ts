// L3 (Baralis and Garza, 2002) drops only harmful rules. Those that training never used form a second level, which
// answers when no rule of the first level matches.
import { firstMatches } from '@portent/core-wasm';
import { antecedentsOf, lazyPrune, type MeasuredRule, mineClassRules, ranking } from '../class-rules.ts';
import { inGroup, labelledTransactions, ruleBounds } from './associative.ts';
import { decisionList, type DecisionListMethod } from './decision-list.ts';
import type { BaseModel, TrainingSet } from './method.ts';

export function mineLevels(
  training: TrainingSet,
): BaseModel & { first: MeasuredRule[]; second: MeasuredRule[] } {
  const data = labelledTransactions(training);
  const { rules, cutAt } = mineClassRules(data, ruleBounds(training), training.options.maxCandidates);
  const [first, second] = lazyPrune(data, rules.sort(ranking('longer')));
  return { first, second, cutAt };
}

/** Drops second-level rules that could never answer, since a first-level rule matches whenever they do. */
function reachable(second: MeasuredRule[], first: MeasuredRule[]): MeasuredRule[] {
  const moreGeneral = firstMatches(antecedentsOf(second), antecedentsOf(first), 1);
  return second.filter((_, rule) => moreGeneral[rule] < 0);
}

export const l3: DecisionListMethod = {
  ...decisionList,

  learn(training) {
    const { first, second, cutAt } = mineLevels(training);
    return { rules: [...inGroup(1, first), ...inGroup(2, reachable(second, first))], cutAt };
  },
};
