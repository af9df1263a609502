// The steps that CBA, L3, BAC and DAC share. All four see a row as a transaction: the set of its items.
import { type Condition, firstMatches, type LabelledTransactions, type RuleBounds } from '@portent/core-wasm';
import { type ItemLists, leastCount, packLists } from '@portent/domain';
import { antecedentsOf, classCounts, type MeasuredRule } from '../class-rules.ts';
import { type Binding, transactionsOf } from '../features.ts';
import type { Classifier, ModelRule } from '../model.ts';
import { minSupportOf } from '../options.ts';
import { openSample } from '../selection.ts';
import type { BaseModel, Encoding, TrainingSet } from './method.ts';

/** `group` is L3's level, or the number of BAC's model. Otherwise it is 1. */
export type GroupedRule = MeasuredRule & { group: number };

export interface RuleList extends BaseModel {
  rules: GroupedRule[];
}

export function inGroup(group: number, rules: MeasuredRule[]): GroupedRule[] {
  return rules.map((rule) => ({ ...rule, group }));
}

export function labelledTransactions({ sample, encoding, classes }: TrainingSet): LabelledTransactions {
  const { labels } = sample;
  return {
    ...transactionsOf(encoding.bindings, openSample(sample), labels.length, encoding.itemRanks),
    labels,
    classes,
  };
}

export function ruleBounds({ sample, options }: TrainingSet): RuleBounds {
  const { minConfidence, minChi2, maxLength = Infinity } = options;
  const minCount = Math.max(1, leastCount(minSupportOf(options), sample.labels.length));
  return { minCount, minConfidence, minChi2, maxLength };
}

/** The condition that each item stands for, by the item's rank. */
function itemConditions({ bindings, itemRanks }: Encoding): Condition[] {
  const conditions = new Array<Condition>(itemRanks.length);
  let item = 0;
  bindings.forEach(({ itemBins }, feature) => {
    for (let bin = 0; bin < itemBins; bin++) conditions[itemRanks[item++]] = { feature, low: bin, high: bin };
  });
  return conditions;
}

/** The rules as they are saved. The fallback is the class shares of the rows that no rule covers, or else of all. */
export function withFallback(
  rules: GroupedRule[],
  training: TrainingSet,
): Pick<Classifier, 'rules' | 'fallback'> {
  const data = labelledTransactions(training);
  const matches = firstMatches(data, antecedentsOf(rules), 1);
  const uncovered = data.labels.filter((_, row) => matches[row] < 0);
  const labels = uncovered.length > 0 ? uncovered : data.labels;
  const conditions = itemConditions(training.encoding);
  return {
    rules: rules.map(({ items, ...rule }) => ({
      conditions: items.map((item) => conditions[item]),
      ...rule,
    })),
    fallback: classCounts(labels, data.classes).map((count) => count / labels.length),
  };
}

/** The antecedents of saved rules, with items numbered feature after feature, as `transactionsOf` numbers them. */
export function packAntecedents(rules: ModelRule[], bindings: Binding[]): ItemLists {
  const firstItems = [0];
  bindings.forEach(({ itemBins }, feature) => firstItems.push(firstItems[feature] + itemBins));
  return packLists(
    rules.map(({ conditions }) => conditions.map(({ feature, low }) => firstItems[feature] + low)),
  );
}

/** Scales each row's scores to sum to 1. A row whose scores are all 0 gets the fallback. */
export function normalize(scores: Float64Array, fallback: number[]): void {
  for (let at = 0; at < scores.length; at += fallback.length) {
    let sum = 0;
    for (let label = 0; label < fallback.length; label++) sum += scores[at + label];
    for (let label = 0; label < fallback.length; label++)
      scores[at + label] = sum > 0 ? scores[at + label] / sum : fallback[label];
  }
}
