// Adds to a model's predictions what it takes to explain them: the rules in words, and how much each weighed.
import { indexOfLargest } from '@portent/domain';
import { wordRule } from '../tables/class-rule.ts';
import type { Predicted } from '../tables/methods/method.ts';
import { type Classifier, describeRules, type ModelRule, voteOf } from '../tables/model.ts';
import { type PredictResult, REASONS_PER_ROW } from './result.ts';

type Weigh = (rule: ModelRule, label: number, rival: number) => number;

const WEIGHT_SCALE = 1e6;

function weigherOf({ options }: Classifier): Weigh {
  switch (options.method) {
    case 'weighted':
      return ({ weights }, label, rival) =>
        Math.round((weights![label] - weights![rival]) * WEIGHT_SCALE) / WEIGHT_SCALE || 0;
    case 'dac':
      return (rule, label) => (rule.label === label ? 1 : -1) * voteOf(rule, options) || 0;
    case 'bac':
      return () => 1;
    case 'cba':
    case 'l3':
      return ({ shares }, label) => shares![label];
  }
}

function reasonWeights(model: Classifier, { probabilities, reasons }: Predicted): Float64Array {
  const classes = model.classes.length;
  const weigh = weigherOf(model);
  const weights = new Float64Array(reasons.length);
  for (let first = 0, at = 0; first < reasons.length; first += REASONS_PER_ROW, at += classes) {
    const label = indexOfLargest(probabilities, at, at + classes);
    let rival = label === 0 ? classes - 1 : 0;
    for (let other = 0; other < classes; other++)
      if (other !== label && probabilities[at + other] > probabilities[at + rival]) rival = other;
    for (let slot = first; slot < first + REASONS_PER_ROW && reasons[slot] >= 0; slot++)
      weights[slot] = weigh(model.rules[reasons[slot]], label, rival);
  }
  return weights;
}

type RuleTexts = Pick<PredictResult, 'rules' | 'ruleWords'>;

/** A service predicts a few rows at a time with one model, whose words change only with the numbers that it meets. */
const lastTexts = new WeakMap<ModelRule[], { key: string; texts: RuleTexts }>();

function ruleTexts(model: Classifier): RuleTexts {
  const key = JSON.stringify(model.features.map((feature) => 'cuts' in feature && feature.seen));
  const last = lastTexts.get(model.rules);
  if (last?.key === key) return last.texts;
  const described = describeRules(model);
  const texts = { rules: described.map(wordRule), ruleWords: described.map(({ words }) => words) };
  lastTexts.set(model.rules, { key, texts });
  return texts;
}

export function explain(
  model: Classifier,
  predicted: Predicted,
): Omit<PredictResult, 'idColumn' | 'ids' | 'warnings'> {
  return {
    method: model.options.method,
    label: model.label,
    classes: model.classes,
    ...predicted,
    weights: reasonWeights(model, predicted),
    ...ruleTexts(model),
  };
}
