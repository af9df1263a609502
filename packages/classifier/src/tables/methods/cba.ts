// CBA (Liu, Hsu and Ma, 1998): rank the rules, prune them by database coverage, and cut the list at its least error.
import { firstMatches, type LabelledTransactions } from '@portent/core-wasm';
import {
  antecedentsOf,
  classCounts,
  lazyPrune,
  type MeasuredRule,
  mineClassRules,
  ranking,
} from '../class-rules.ts';
import { inGroup, labelledTransactions, ruleBounds } from './associative.ts';
import { decisionList, type DecisionListMethod } from './decision-list.ts';

/** The shortest prefix of the rules that, with the majority class for the remaining rows, makes the fewest errors. */
function cutAtLeastError(data: LabelledTransactions, rules: MeasuredRule[]): MeasuredRule[] {
  const decided = rules.map(() => new Array<number>(data.classes).fill(0));
  firstMatches(data, antecedentsOf(rules), 1).forEach((rule, row) => {
    if (rule >= 0) decided[rule][data.labels[row]]++;
  });
  const remaining = classCounts(data.labels, data.classes);
  let correctByRules = 0;
  let bestLength = 0;
  let mostCorrect = Math.max(...remaining);
  rules.forEach(({ label }, rule) => {
    correctByRules += decided[rule][label];
    for (let other = 0; other < data.classes; other++) remaining[other] -= decided[rule][other];
    const correct = correctByRules + Math.max(...remaining);
    if (correct > mostCorrect) {
      bestLength = rule + 1;
      mostCorrect = correct;
    }
  });
  return rules.slice(0, bestLength);
}

export const cba: DecisionListMethod = {
  ...decisionList,

  learn(training) {
    const data = labelledTransactions(training);
    const { rules, cutAt } = mineClassRules(data, ruleBounds(training), training.options.maxCandidates);
    // Database coverage keeps exactly the first level of lazy pruning.
    const [covering] = lazyPrune(data, rules.sort(ranking('shorter')));
    return { rules: inGroup(1, cutAtLeastError(data, covering)), cutAt };
  },
};
