import {
  type Analysis,
  concatenate,
  emptyConfusion,
  indexOfLargest,
  optionError,
  scoreLabels,
  seededRandom,
  sum,
} from '@portent/domain';
import { rocCurve, wilsonInterval } from '../scores/roc.ts';
import { describeRules } from '../tables/model.ts';
import { classifyJob, predictorFor } from '../tables/prediction.ts';
import { gather, isSmall, type Labelling, labelRows, rowsOfEachClass } from '../tables/selection.ts';
import { trainFolds } from '../tables/training.ts';
import { trainingJobs } from '../tables/training-jobs.ts';
import { checkEvaluateOptions, evaluateOptions } from './options.ts';
import type { EvaluateResult } from './result.ts';

/** Enough of the first fold's rules to show what a model is like. */
const RULES_SHOWN = 200;

/** The test rows of each stratified fold: each class is shuffled, then its rows go to the folds in turn. */
export function testRows(
  labelling: Labelling,
  { folds = 5, testShare, seed }: { folds?: number; testShare?: number; seed: number },
): Int32Array[] {
  const random = seededRandom(seed);
  const groups = rowsOfEachClass(labelling.rows, labelling);
  for (const rows of groups) {
    for (let at = rows.length - 1; at > 0; at--) {
      const other = Math.floor(random() * (at + 1));
      [rows[at], rows[other]] = [rows[other], rows[at]];
    }
  }
  const shuffled = concatenate(Int32Array, groups);
  const tests = testShare
    ? [shuffled.filter((_, at) => Math.floor((at + 1) * testShare) > Math.floor(at * testShare))]
    : Array.from({ length: folds }, (_, fold) => shuffled.filter((_, at) => at % folds === fold));
  if (tests.some(({ length }) => length === 0 || length === shuffled.length))
    throw optionError(
      testShare ? 'testShare' : 'folds',
      `needs more than these ${shuffled.length} labelled rows.`,
    );
  return tests.map((rows) => rows.sort());
}

export const evaluateAnalysis: Analysis<
  { table: 'table' },
  typeof evaluateOptions,
  { evaluate: EvaluateResult },
  EvaluateResult
> = {
  name: 'evaluate',
  inputs: { table: 'table' },
  options: evaluateOptions,
  jobs: [...trainingJobs, classifyJob],
  result: ({ evaluate }) => evaluate,
  check: checkEvaluateOptions,
  async run({ table }, options, { executor }) {
    const labelling = await labelRows(table, options.label, executor);
    const tests = testRows(labelling, options);
    const folds = tests.map((rows) => {
      const isTested = new Uint8Array(table.rows);
      for (const row of rows) isTested[row] = 1;
      return labelling.rows.filter((row) => !isTested[row]);
    });
    const { models, sizes, warnings } = await trainFolds(table, labelling, folds, options, executor);
    const samples = await gather(table, labelling, tests, executor);
    const { probabilities } = await executor.execute(classifyJob, {
      predictors: models.map((model) => predictorFor(model, table)),
      batches: samples.flatMap(({ parts }, predictor) => parts.map((part) => ({ predictor, part }))),
      small: isSmall(table),
    });

    const { classes } = labelling;
    const labels = concatenate(
      Uint16Array,
      samples.map((sample) => sample.labels),
    );
    const confusion = emptyConfusion(classes.length);
    labels.forEach(
      (label, row) =>
        confusion[label][indexOfLargest(probabilities, row * classes.length, (row + 1) * classes.length)]++,
    );
    const roc = classes.flatMap((name, label) => {
      const scores = Float64Array.from(labels, (_, row) => probabilities[row * classes.length + label]);
      const hits = scores.filter((_, row) => labels[row] === label);
      const misses = scores.filter((_, row) => labels[row] !== label);
      return hits.length > 0 && misses.length > 0 ? [rocCurve(name, hits, misses)] : [];
    });
    const evaluate = {
      ...scoreLabels(confusion, classes),
      method: options.method,
      interval: wilsonInterval(sum(confusion.map((row, label) => row[label])), labels.length),
      auroc: roc.length > 0 ? sum(roc.map(({ auroc }) => auroc)) / roc.length : null,
      ruleCount: Math.round(sum(models.map(({ rules }) => rules.length)) / models.length),
      rows: labels.length,
      folds: tests.length,
      roc,
      sizes,
      rules: describeRules({ ...models[0], rules: models[0].rules.slice(0, RULES_SHOWN) }),
      warnings,
    };
    return { evaluate };
  },
};
