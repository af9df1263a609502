import { firstMatches, type LabelledTransactions } from '@portent/core-wasm';
import { type Job, leastCount, type ShardRunner } from '@portent/domain';
import {
  antecedentsOf,
  capRules,
  classCounts,
  consolidate,
  cutAtLeastError,
  lazyPrune,
  type MeasuredRule,
  mineClassRules,
  ranking,
  reachable,
} from './class-rules.ts';
import { type Binding, binnedTable, transactionsOf } from './features.ts';
import { fitColumn, type Fitted } from './fit-features.ts';
import type { ModelRule } from './model.ts';
import { minSupportOf, type TrainOptions } from './options.ts';
import { columnJob, gatherJob, openSample, type Sample } from './selection.ts';
import { learnWeighted } from './weighted.ts';

interface Setting {
  options: TrainOptions;
  classes: number;
}

/** One fold's features, bound to the table. `places` numbers their items in the order of their names. */
export interface Encoding {
  bindings: Binding[];
  places: Int32Array;
}

type GroupedRule = MeasuredRule & { group: number };

export interface Learned {
  rules: GroupedRule[];
  /** The length at which the search for rules was cut short, if it was. */
  cutAt?: number;
}

interface Task {
  fold: number;
  sample: Sample;
}

/** A job whose shards are given, and whose result is their parts. */
function eachOf<Shared, Shard, Part>(
  name: string,
  run: (shared: Shared, shard: Shard) => Part,
): Job<{ shared: Shared; shards: Shard[]; small: boolean }, Shared, Shard, Part, Part[]> {
  return { name, plan: (plan) => plan, run, merge: (parts) => parts };
}

function transactionsIn(
  { classes, encodings }: Setting & { encodings: Encoding[] },
  { fold, sample }: Task,
): LabelledTransactions {
  const { bindings, places } = encodings[fold];
  return {
    ...transactionsOf(bindings, openSample(sample), sample.labels.length, places),
    labels: sample.labels,
    classes,
  };
}

export const fitJob = eachOf(
  'classify.fit-features',
  ({ options, classes, columns }: Setting & { columns: number[] }, sample: Sample): Fitted[] => {
    const part = openSample(sample);
    return columns.map((column) => fitColumn(part[column], sample.labels, classes, options));
  },
);

export const weightedJob = eachOf(
  'classify.weighted',
  (
    { options, classes, encodings }: Setting & { encodings: Encoding[] },
    { fold, sample }: Task,
  ): { rules: ModelRule[]; base: number[] } => {
    const { bindings } = encodings[fold];
    return learnWeighted(
      { ...binnedTable(bindings, openSample(sample), sample.labels.length), labels: sample.labels, classes },
      bindings,
      options,
    );
  },
);

export const rulesJob = eachOf(
  'classify.rules',
  (shared: Setting & { encodings: Encoding[] }, task: Task & { model: number }): Learned => {
    const { method, minConfidence, minChi2, maxLength = Infinity, maxCandidates, coverage } = shared.options;
    const data = transactionsIn(shared, task);
    const bounds = {
      minCount: Math.max(1, leastCount(minSupportOf(shared.options), data.labels.length)),
      minConfidence,
      minChi2,
      maxLength,
    };
    const inGroup = (group: number, rules: MeasuredRule[]): GroupedRule[] =>
      rules.map((rule) => ({ ...rule, group }));
    if (method === 'dac') {
      const rules = capRules(data, bounds);
      return { rules: inGroup(1, coverage ? lazyPrune(data, rules.sort(ranking('shorter')))[0] : rules) };
    }
    const { rules, cutAt } = mineClassRules(data, bounds, maxCandidates);
    const [first, second] = lazyPrune(data, rules.sort(ranking(method === 'cba' ? 'shorter' : 'longer')));
    if (method === 'cba') return { rules: inGroup(1, cutAtLeastError(data, first)), cutAt };
    if (method === 'bac')
      return {
        rules: inGroup(
          task.model + 1,
          first.map((rule) => ({ ...rule, shares: undefined })),
        ),
        cutAt,
      };
    return { rules: [...inGroup(1, first), ...inGroup(2, reachable(second, first))], cutAt };
  },
);

/** Joins a fold's models. When no rule matches, the answer is the class shares of the training rows that none covers. */
export const finishJob = eachOf(
  'classify.finish',
  (
    shared: Setting & { encodings: Encoding[] },
    task: Task & { rules: GroupedRule[] },
  ): { rules: GroupedRule[]; fallback: number[] } => {
    const { method, consolidation } = shared.options;
    const rules = method === 'dac' ? (consolidate(task.rules, consolidation) as GroupedRule[]) : task.rules;
    const data = transactionsIn(shared, task);
    const matches = firstMatches(data, antecedentsOf(rules), 1);
    const uncovered = data.labels.filter((_, row) => matches[row] < 0);
    const basis = uncovered.length > 0 ? uncovered : data.labels;
    return { rules, fallback: classCounts(basis, data.classes).map((count) => count / basis.length) };
  },
);

/** Every job that training hands to the executor. */
export const trainingJobs: ShardRunner[] = [columnJob, gatherJob, fitJob, weightedJob, rulesJob, finishJob];
