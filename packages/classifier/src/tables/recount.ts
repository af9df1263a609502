// A rule is measured on the sample that it was found in, and a sample flatters the rules that it gave. What is shown is
// therefore counted again on all the training rows. Prediction goes on using the measures of the samples.
import { countCovers, coveredLabels } from '@portent/core-wasm';
import {
  chiSquare,
  countBelow,
  type DataRef,
  type Executor,
  type Job,
  openDataRef,
  sum,
  type TableData,
  type TablePart,
} from '@portent/domain';
import { classCounts, rowsByClass } from './class-rules.ts';
import { bind, type Binding, binnedTable, transactionsOf } from './features.ts';
import { packAntecedents } from './methods/associative.ts';
import type { Classifier, ModelRule } from './model.ts';
import { gather, isSmall, type Labelling } from './selection.ts';

interface Counting {
  rules: ModelRule[];
  bindings: Binding[];
  classes: number;
  isWeighted: boolean;
}

interface LabelledPart {
  part: DataRef<TablePart>;
  labels: Uint16Array;
}

/** For each rule: the rows that meet its conditions, and those of them that have its class. */
interface Tally {
  covered: number[];
  correct: number[];
}

function tallyPart(
  { rules, bindings, classes, isWeighted }: Counting,
  { part, labels }: LabelledPart,
): Tally {
  const cells = openDataRef(part);
  if (isWeighted) {
    const counts = coveredLabels(
      { ...binnedTable(bindings, cells, labels.length), labels, classes },
      rules.map(({ conditions, weights }) => ({ conditions, weights: weights! })),
    );
    return {
      covered: counts.map((ofClasses) => ofClasses.reduce((total, count) => total + count)),
      correct: rules.map(({ label }, rule) => counts[rule][label]),
    };
  }
  const antecedents = packAntecedents(rules, bindings);
  const tally = { covered: rules.map(() => 0), correct: rules.map(() => 0) };
  const groups = rowsByClass({ ...transactionsOf(bindings, cells, labels.length), labels, classes });
  for (const [label, rows] of groups.entries()) {
    countCovers(rows, antecedents).forEach((count, rule) => {
      tally.covered[rule] += count;
      if (rules[rule].label === label) tally.correct[rule] = count;
    });
  }
  return tally;
}

export const recountJob: Job<
  { shared: Counting; shards: LabelledPart[]; small: boolean },
  Counting,
  LabelledPart,
  Tally,
  Tally
> = {
  name: 'classify.recount',
  plan: (plan) => plan,
  run: tallyPart,
  merge: (parts, { shared: { rules } }) => ({
    covered: rules.map((_, rule) => sum(parts.map(({ covered }) => covered[rule]))),
    correct: rules.map((_, rule) => sum(parts.map(({ correct }) => correct[rule]))),
  }),
};

/** The model, with each rule's measures on these ascending rows of the table. */
export async function withRecount(
  model: Classifier,
  table: TableData,
  labelling: Labelling,
  rows: Int32Array,
  executor: Executor,
): Promise<Classifier> {
  const { rules, features, options } = model;
  if (rules.length === 0) return model;
  const [{ parts, labels }] = await gather(table, labelling, [rows], executor);
  let end = 0;
  const shards = parts.map((part, index) => {
    const start = end;
    end += table.partRows[index];
    return { part, labels: labels.slice(countBelow(rows, start), countBelow(rows, end)) };
  });
  const classes = model.classes.length;
  const { covered, correct } = await executor.execute(recountJob, {
    shared: { rules, bindings: bind(features, table), classes, isWeighted: options.method === 'weighted' },
    shards: shards.filter((shard) => shard.labels.length > 0),
    small: isSmall(table),
  });
  const totals = classCounts(labels, classes);
  return {
    ...model,
    rules: rules.map((rule, index) => ({
      ...rule,
      recount: {
        count: correct[index],
        support: correct[index] / rows.length,
        confidence: correct[index] / covered[index],
        chi2: chiSquare(correct[index], covered[index], totals[rule.label], rows.length),
      },
    })),
  };
}
