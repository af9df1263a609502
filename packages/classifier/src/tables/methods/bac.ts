// BAC (Venturini, Garza and Apiletti, 2016) is bagging: first-level L3 models on bootstrap samples vote by majority.
import { firstMatches } from '@portent/core-wasm';
import { indexOfLargest, type ItemLists, listCount } from '@portent/domain';
import { REASONS_PER_ROW } from '../../predict/result.ts';
import type { MeasuredRule } from '../class-rules.ts';
import { transactionsOf } from '../features.ts';
import { inGroup, normalize, packAntecedents, withFallback } from './associative.ts';
import { mineLevels } from './l3.ts';
import type { BaseModel, ClassificationMethod } from './method.ts';
import { ensembleSamples } from './sampling.ts';

interface CompiledEnsemble {
  /** `firstRule` is the index of the model's first rule among the rules of all models. */
  models: { firstRule: number; antecedents: ItemLists }[];
  consequents: Uint16Array;
}

export const bac: ClassificationMethod<BaseModel & { rules: MeasuredRule[] }, CompiledEnsemble> = {
  isFast: false,

  drawSamples: (rows, options, random) =>
    ensembleSamples(rows, options, (size) =>
      new Int32Array(size).map(() => rows[Math.floor(random() * rows.length)]).sort(),
    ),

  learn(training) {
    const { first, cutAt } = mineLevels(training);
    // A vote needs only the rule's class, so its class shares are not saved.
    return { rules: first.map((rule) => ({ ...rule, shares: undefined })), cutAt };
  },

  combine: (models, training) =>
    withFallback(
      models.flatMap(({ rules }, model) => inGroup(model + 1, rules)),
      training,
    ),

  compile({ rules }, bindings) {
    const starts = [...rules.keys()].filter((rule) => rules[rule].group !== rules[rule - 1]?.group);
    return {
      models: starts.map((firstRule, model) => ({
        firstRule,
        antecedents: packAntecedents(rules.slice(firstRule, starts[model + 1]), bindings),
      })),
      consequents: Uint16Array.from(rules, ({ label }) => label),
    };
  },

  /** Each model votes with its first matching rule, and abstains if it has none. */
  predict({ bindings, rules: { models, consequents }, fallback }, block, { probabilities, reasons }) {
    const classes = fallback.length;
    const rows = transactionsOf(bindings, block, block[0].length);
    const votes = models.map(({ firstRule, antecedents }) =>
      firstMatches(rows, antecedents, 1).map((rule) => (rule < 0 ? rule : firstRule + rule)),
    );
    for (const ruleOfRow of votes) {
      ruleOfRow.forEach((rule, row) => {
        if (rule >= 0) probabilities[row * classes + consequents[rule]]++;
      });
    }
    normalize(probabilities, fallback);
    for (let row = 0; row < listCount(rows); row++) {
      const winner = indexOfLargest(probabilities, row * classes, (row + 1) * classes);
      let reasonCount = 0;
      for (let model = 0; model < votes.length && reasonCount < REASONS_PER_ROW; model++) {
        const rule = votes[model][row];
        if (rule >= 0 && consequents[rule] === winner) reasons[row * REASONS_PER_ROW + reasonCount++] = rule;
      }
    }
  },
};
