// A decision list is a single list of ranked rules, in which the first rule that matches a row decides.
import { firstMatches } from '@portent/core-wasm';
import type { ItemLists } from '@portent/domain';
import { REASONS_PER_ROW } from '../../predict/result.ts';
import { transactionsOf } from '../features.ts';
import { packAntecedents, type RuleList, withFallback } from './associative.ts';
import type { ClassificationMethod } from './method.ts';
import { singleSample } from './sampling.ts';

interface CompiledList {
  antecedents: ItemLists;
  /** For each rule and class, that class's share of the training rows that the rule matches. */
  shares: Float64Array;
}

export type DecisionListMethod = ClassificationMethod<RuleList, CompiledList>;

/** Every step but `learn`, which is all that CBA and L3 differ in. */
export const decisionList: Omit<DecisionListMethod, 'learn'> = {
  isFast: false,

  drawSamples: singleSample,

  combine: ([{ rules }], training) => withFallback(rules, training),

  compile: ({ rules }, bindings) => ({
    antecedents: packAntecedents(rules, bindings),
    shares: Float64Array.from(rules.flatMap(({ shares }) => shares!)),
  }),

  predict({ bindings, rules, fallback }, block, { probabilities, reasons }) {
    const classes = fallback.length;
    const rows = transactionsOf(bindings, block, block[0].length);
    firstMatches(rows, rules.antecedents, 1).forEach((rule, row) => {
      reasons[row * REASONS_PER_ROW] = rule;
      for (let label = 0; label < classes; label++)
        probabilities[row * classes + label] =
          rule < 0 ? fallback[label] : rules.shares[rule * classes + label];
    });
  },
};
