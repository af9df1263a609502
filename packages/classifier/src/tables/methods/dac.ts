// DAC (Venturini, 2018, algorithms 2.1 to 2.3): CAP-growth mines a few rules from each sample, the models are
// consolidated into one, and all the rules that match a row vote.
import {
  capGrowth,
  countItems,
  type LabelledTransactions,
  type RuleBounds,
  tallyVotes,
} from '@portent/core-wasm';
import { indexOfLargest, itemCountOf, type ItemLists, listCount } from '@portent/domain';
import { REASONS_PER_ROW } from '../../predict/result.ts';
import { classCounts, lazyPrune, measure, type MeasuredRule, ranking, rowsByClass } from '../class-rules.ts';
import { transactionsOf } from '../features.ts';
import { voteOf } from '../model.ts';
import { subsample } from '../selection.ts';
import {
  inGroup,
  labelledTransactions,
  normalize,
  packAntecedents,
  ruleBounds,
  withFallback,
} from './associative.ts';
import type { BaseModel, ClassificationMethod } from './method.ts';
import { ensembleSamples } from './sampling.ts';

interface CompiledRules {
  antecedents: ItemLists;
  consequents: Uint16Array;
  /** What each rule votes with: its confidence, or 1 - support. */
  measures: Float64Array;
}

/** The frequent items whose rows are purer than all rows, by falling Gini gain. */
function itemsByGain(data: LabelledTransactions, minCount: number): number[] {
  const groups = rowsByClass(data);
  const itemCount = itemCountOf(data);
  const counts = groups.map((rows) => countItems(rows, itemCount));
  const purity = (each: number[]): number =>
    each.reduce((sum, count) => sum + count ** 2, 0) / each.reduce((sum, count) => sum + count) ** 2;
  const overall = purity(groups.map(listCount));
  const gains = Array.from({ length: itemCount }, (_, item) => {
    const own = counts.map((each) => each[item]);
    const rows = own.reduce((sum, count) => sum + count);
    // Rounding lets equal gains tie, whichever way they were computed.
    return rows < minCount ? 0 : Number((rows * (purity(own) - overall)).toPrecision(11));
  });
  return [...gains.keys()].filter((item) => gains[item] > 0).sort((a, b) => gains[b] - gains[a]);
}

/** CAP-growth. Its kernel wants items numbered by falling gain, and each row's items in that order. */
export function capRules(data: LabelledTransactions, bounds: RuleBounds): MeasuredRule[] {
  const order = itemsByGain(data, bounds.minCount);
  const ranks = new Int32Array(itemCountOf(data)).fill(-1);
  for (const [rank, item] of order.entries()) ranks[item] = rank;
  const starts = new Int32Array(data.starts.length);
  const items = new Int32Array(data.items.length);
  let size = 0;
  for (let row = 0; row < data.labels.length; row++) {
    for (let from = data.starts[row]; from < data.starts[row + 1]; from++) {
      const rank = ranks[data.items[from]];
      if (rank < 0) continue;
      // An insertion sort, since rows are short.
      let at = size++;
      for (; at > starts[row] && items[at - 1] > rank; at--) items[at] = items[at - 1];
      items[at] = rank;
    }
    starts[row + 1] = size;
  }
  const totals = classCounts(data.labels, data.classes);
  return capGrowth({ ...data, starts, items: items.subarray(0, starts.at(-1)) }, bounds).map((rule) =>
    measure(
      { ...rule, items: rule.items.map((rank) => order[rank]).sort((a, b) => a - b) },
      totals,
      data.labels.length,
    ),
  );
}

const COMBINE = { max: Math.max, min: Math.min, product: (a: number, b: number) => a * b };

/** Merges equal rules of several models. A product of counts would mean nothing, so there the least is kept. */
export function consolidate(rules: MeasuredRule[], how: keyof typeof COMBINE): MeasuredRule[] {
  const merged = new Map<string, MeasuredRule>();
  for (const rule of rules) {
    const key = `${rule.label}:${rule.items.join()}`;
    const known = merged.get(key);
    if (!known) merged.set(key, { ...rule });
    else {
      for (const name of ['support', 'confidence', 'chi2'] as const)
        known[name] = Math.min(Number.MAX_VALUE, COMBINE[how](known[name], rule[name]));
      known.count = COMBINE[how === 'max' ? 'max' : 'min'](known.count, rule.count);
    }
  }
  return [...merged.values()].sort(ranking('shorter'));
}

export const dac: ClassificationMethod<BaseModel & { rules: MeasuredRule[] }, CompiledRules> = {
  isFast: true,

  drawSamples: (rows, options, random) =>
    ensembleSamples(rows, options, (size) => subsample(rows, size, random)),

  learn(training) {
    const data = labelledTransactions(training);
    const rules = capRules(data, ruleBounds(training));
    if (!training.options.coverage) return { rules };
    const [covering] = lazyPrune(data, rules.sort(ranking('shorter')));
    return { rules: covering };
  },

  combine(models, training) {
    const merged = consolidate(
      models.flatMap(({ rules }) => rules),
      training.options.consolidation,
    );
    return withFallback(inGroup(1, merged), training);
  },

  compile: ({ rules, options }, bindings) => ({
    antecedents: packAntecedents(rules, bindings),
    consequents: Uint16Array.from(rules, ({ label }) => label),
    measures: Float64Array.from(rules, (rule) => voteOf(rule, options)),
  }),

  /** A class scores by its matching rules. The classes without one share the chance that all the others are wrong. */
  predict({ bindings, rules, fallback, options }, block, { probabilities, reasons }) {
    const classes = fallback.length;
    const rows = transactionsOf(bindings, block, block[0].length);
    const { firsts, scores } = tallyVotes(rows, rules, classes, options.vote);
    for (let at = 0; at < scores.length; at += classes) {
      let allWrong = 1;
      let unmatchedClasses = 0;
      for (let cell = at; cell < at + classes; cell++) {
        if (firsts[cell] < 0) unmatchedClasses++;
        else allWrong *= 1 - scores[cell];
      }
      for (let cell = at; cell < at + classes && unmatchedClasses < classes; cell++)
        probabilities[cell] = firsts[cell] < 0 ? allWrong / unmatchedClasses : scores[cell];
    }
    normalize(probabilities, fallback);
    for (let row = 0, at = 0; at < scores.length; row++, at += classes) {
      let reason = firsts[at + indexOfLargest(probabilities, at, at + classes)];
      // A class can win without a rule, when those that fired are weak. They are then the reason.
      for (let cell = at; reason < 0 && cell < at + classes; cell++) reason = firsts[cell];
      reasons[row * REASONS_PER_ROW] = reason;
    }
  },
};
