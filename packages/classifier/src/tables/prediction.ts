import { type BinnedRule, firstMatches, scoreRows, strongestMatches, tallyVotes } from '@portent/core-wasm';
import {
  concatenate,
  type DataRef,
  indexOfLargest,
  type ItemLists,
  type Job,
  listCount,
  openDataRef,
  packLists,
  rangesOf,
  type TableData,
  type TablePart,
} from '@portent/domain';
import { REASONS_PER_ROW } from '../predict/result.ts';
import { bind, type Binding, binnedTable, transactionsOf } from './features.ts';
import type { Classifier } from './model.ts';

export interface Predicted {
  probabilities: Float64Array;
  /** Indexes of rules. */
  reasons: Int32Array;
}

interface Group {
  /** The index of its first rule. */
  first: number;
  antecedents: ItemLists;
}

/** A model fitted to one table, in arrays that are cheap to send. */
export interface Predictor extends Pick<Classifier, 'options' | 'fallback'> {
  bindings: Binding[];
  weighted: BinnedRule[];
  /** BAC's models. Every other method has one group. */
  groups: Group[];
  consequents: Uint16Array;
  /** DAC: what each rule votes with. CBA and L3: each rule's share of each class. */
  measures: Float64Array;
}

/** Small enough for a block's bins and scores to stay in the cache. */
const BLOCK_ROWS = 2 ** 13;

export function predictorFor(
  { options, fallback, features, rules }: Classifier,
  table: Pick<TableData, 'columns' | 'source'>,
): Predictor {
  const bindings = bind(features, table);
  let next = 0;
  const firstItems = bindings.map(({ itemBins }) => (next += itemBins) - itemBins);
  const starts =
    options.method === 'bac'
      ? [...rules.keys()].filter((rule) => rules[rule].group !== rules[rule - 1]?.group)
      : [0];
  return {
    options,
    fallback,
    bindings,
    weighted:
      options.method === 'weighted'
        ? [
            ...rules.map(({ conditions, weights }) => ({ conditions, weights: weights! })),
            { conditions: [], weights: fallback.map((share) => Math.log(Math.max(share, 1e-30))) },
          ]
        : [],
    groups: starts.map((first, group) => ({
      first,
      antecedents: packLists(
        rules
          .slice(first, starts[group + 1])
          .map(({ conditions }) => conditions.map(({ feature, low }) => firstItems[feature] + low)),
      ),
    })),
    consequents: Uint16Array.from(rules, ({ label }) => label),
    measures: Float64Array.from(
      rules.flatMap((rule) =>
        options.method === 'dac'
          ? options.voteBy === 'rarity'
            ? 1 - rule.support
            : rule.confidence
          : (rule.shares ?? []),
      ),
    ),
  };
}

/** Scales each row's scores to sum to 1, and gives a row without any the fallback. */
function normalize(scores: Float64Array, fallback: number[]): void {
  for (let at = 0; at < scores.length; at += fallback.length) {
    let sum = 0;
    for (let label = 0; label < fallback.length; label++) sum += scores[at + label];
    for (let label = 0; label < fallback.length; label++)
      scores[at + label] = sum > 0 ? scores[at + label] / sum : fallback[label];
  }
}

function byFirstRule(
  { groups, measures, fallback }: Predictor,
  rows: ItemLists,
  { probabilities, reasons }: Predicted,
): void {
  const classes = fallback.length;
  firstMatches(rows, groups[0].antecedents, 1).forEach((rule, row) => {
    reasons[row * REASONS_PER_ROW] = rule;
    for (let label = 0; label < classes; label++)
      probabilities[row * classes + label] = rule < 0 ? fallback[label] : measures[rule * classes + label];
  });
}

/** A model that has no matching rule abstains. */
function byMajority(
  { groups, consequents, fallback }: Predictor,
  rows: ItemLists,
  { probabilities, reasons }: Predicted,
): void {
  const classes = fallback.length;
  const votes = groups.map(({ first, antecedents }) =>
    firstMatches(rows, antecedents, 1).map((rule) => (rule < 0 ? rule : first + rule)),
  );
  for (const rules of votes)
    rules.forEach((rule, row) => rule >= 0 && probabilities[row * classes + consequents[rule]]++);
  normalize(probabilities, fallback);
  for (let row = 0; row < listCount(rows); row++) {
    const winner = indexOfLargest(probabilities, row * classes, (row + 1) * classes);
    for (let group = 0, given = 0; group < votes.length && given < REASONS_PER_ROW; group++) {
      if (votes[group][row] >= 0 && consequents[votes[group][row]] === winner)
        reasons[row * REASONS_PER_ROW + given++] = votes[group][row];
    }
  }
}

/** The classes without a matching rule share the chance that all the others are wrong. */
function byScores(
  { groups, consequents, measures, fallback, options }: Predictor,
  rows: ItemLists,
  { probabilities, reasons }: Predicted,
): void {
  const classes = fallback.length;
  const { firsts, scores } = tallyVotes(
    rows,
    { antecedents: groups[0].antecedents, consequents, measures },
    classes,
    options.vote,
  );
  for (let at = 0; at < scores.length; at += classes) {
    let allWrong = 1;
    let silent = 0;
    for (let cell = at; cell < at + classes; cell++) {
      if (firsts[cell] < 0) silent++;
      else allWrong *= 1 - scores[cell];
    }
    for (let cell = at; cell < at + classes && silent < classes; cell++)
      probabilities[cell] = firsts[cell] < 0 ? allWrong / silent : scores[cell];
  }
  normalize(probabilities, fallback);
  for (let row = 0, at = 0; at < scores.length; row++, at += classes) {
    let reason = firsts[at + indexOfLargest(probabilities, at, at + classes)];
    // A class can win without a rule, when those that fired are weak. They are then the reason.
    for (let cell = at; reason < 0 && cell < at + classes; cell++) reason = firsts[cell];
    reasons[row * REASONS_PER_ROW] = reason;
  }
}

const DECIDERS = { cba: byFirstRule, l3: byFirstRule, bac: byMajority, dac: byScores };

export function predictPart(predictor: Predictor, part: TablePart): Predicted {
  const { options, bindings, weighted, fallback } = predictor;
  const [total, classes] = [part[0].length, fallback.length];
  const whole = {
    probabilities: new Float64Array(total * classes),
    reasons: new Int32Array(total * REASONS_PER_ROW).fill(-1),
  };
  for (const { start, end } of rangesOf(total, BLOCK_ROWS)) {
    const block = { ...Object.values(part).map((cells) => cells.subarray(start, end)) };
    const own = {
      probabilities: whole.probabilities.subarray(start * classes, end * classes),
      reasons: whole.reasons.subarray(start * REASONS_PER_ROW, end * REASONS_PER_ROW),
    };
    if (options.method !== 'weighted')
      DECIDERS[options.method](predictor, transactionsOf(bindings, block, end - start), own);
    else {
      const table = binnedTable(bindings, block, end - start);
      const probabilities = scoreRows(table, weighted, classes);
      own.probabilities.set(probabilities);
      own.reasons.set(
        strongestMatches(table, weighted.slice(0, -1), probabilities, classes, REASONS_PER_ROW),
      );
    }
  }
  return whole;
}

type Batch = { predictor: number; part: DataRef<TablePart> };

export const classifyJob: Job<
  { predictors: Predictor[]; batches: Batch[]; small: boolean },
  Predictor[],
  Batch,
  Predicted,
  Predicted
> = {
  name: 'classify.predict',
  plan: ({ predictors, batches, small }) => ({ shared: predictors, shards: batches, small }),
  run: (predictors, { predictor, part }) => predictPart(predictors[predictor], openDataRef(part)),
  merge: (parts) => ({
    probabilities: concatenate(
      Float64Array,
      parts.map(({ probabilities }) => probabilities),
    ),
    reasons: concatenate(
      Int32Array,
      parts.map(({ reasons }) => reasons),
    ),
  }),
};
