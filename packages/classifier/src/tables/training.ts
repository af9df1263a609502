import {
  compareText,
  concatenate,
  counted,
  type Executor,
  grouped,
  leastCount,
  parseOptions,
  type Random,
  seededRandom,
  type TableData,
} from '@portent/domain';
import { bind, type Feature, itemsOf } from './features.ts';
import type { Fitted } from './fit-features.ts';
import { type Classifier, CLASSIFIER_FORMAT, type ModelRule, withoutUnusedFeatures } from './model.ts';
import { type TrainOptions, trainOptions } from './options.ts';
import { gather, type Labelling, rowsOfEachClass, subsample } from './selection.ts';
import { type Encoding, finishJob, fitJob, rulesJob, weightedJob } from './training-jobs.ts';

/** Cuts, common values and the fallback are estimated from so many rows. */
const FITTING_ROWS = 100_000;
const MAX_SINGLE_MODEL_ROWS = 1_000_000;
const [LEAST_GOOD_SAMPLE, LARGEST_USUAL_SAMPLE] = [5000, 100_000];
/** Below so many cells in all samples, DAC is done before a thread has started. */
const SMALL_DAC_CELLS = 2 ** 21;

function balanced(rows: Int32Array, labelling: Labelling, random: Random): Int32Array {
  const [largest, ...rest] = rowsOfEachClass(rows, labelling).sort((a, b) => b.length - a.length);
  return concatenate(Int32Array, [
    subsample(largest, rest[0]?.length || largest.length, random),
    ...rest,
  ]).sort();
}

/** The rows of each model. A tenth of a small table is too little to learn from, so there each gets up to half. */
function modelRows(
  rows: Int32Array,
  { method, models = 10, sampleShare }: TrainOptions,
  random: Random,
): Int32Array[] {
  if (method !== 'dac' && method !== 'bac') return [subsample(rows, MAX_SINGLE_MODEL_ROWS, random)];
  if (models === 1 && (sampleShare ?? 1) === 1) return [rows];
  const usual = Math.min(
    LARGEST_USUAL_SAMPLE,
    Math.max(rows.length / 10, Math.min(rows.length / 2, LEAST_GOOD_SAMPLE)),
  );
  const size = sampleShare === undefined ? Math.ceil(usual) : leastCount(sampleShare, rows.length);
  const draw = (): Int32Array =>
    method === 'dac'
      ? subsample(rows, size, random)
      : new Int32Array(size).map(() => rows[Math.floor(random() * rows.length)]).sort();
  return Array.from({ length: models }, draw);
}

function featuresOf(table: TableData, columns: number[], fitted: Fitted[]): Feature[] {
  return fitted.map((fit, index) => {
    const { name, values } = table.columns[columns[index]];
    return 'cuts' in fit
      ? { name, cuts: fit.cuts }
      : { name, values: fit.codes.map((code) => values![code]).sort(compareText) };
  });
}

/** All items in the order of their names, each as its feature and bin. */
function sortedItems(features: Feature[]): { feature: number; bin: number; index: number }[] {
  const items = features.flatMap((each, feature) =>
    itemsOf(each).map((name, bin) => ({ name, feature, bin })),
  );
  return items.map((item, index) => ({ ...item, index })).sort((a, b) => compareText(a.name, b.name));
}

function encodingOf(features: Feature[], table: TableData): Encoding {
  const items = sortedItems(features);
  const places = new Int32Array(items.length);
  items.forEach(({ index }, place) => (places[index] = place));
  return { bindings: bind(features, table), places };
}

function softmax(logOdds: number[]): number[] {
  const odds = logOdds.map((value) => Math.exp(value - Math.max(...logOdds)));
  return odds.map((value) => value / odds.reduce((sum, other) => sum + other));
}

/** Trains one classifier on each fold's rows. Nothing about a classifier comes from any other row. */
export async function trainFolds(
  table: TableData,
  labelling: Labelling,
  folds: Int32Array[],
  given: TrainOptions,
  executor: Executor,
): Promise<{ models: Classifier[]; warnings: string[] }> {
  const options = parseOptions(trainOptions, given);
  const plans = folds.map((all, fold) => {
    const random = seededRandom(options.seed, fold + 1);
    const rows = options.balance ? balanced(all, labelling, random) : all;
    return [subsample(rows, FITTING_ROWS, random), ...modelRows(rows, options, random)];
  });
  const samples = await gather(table, labelling, plans.flat(), executor);
  const perFold = plans[0].length;
  const fitting = folds.map((_, fold) => samples[fold * perFold]);
  const tasks = samples
    .map((sample, index) => ({ fold: Math.floor(index / perFold), model: (index % perFold) - 1, sample }))
    .filter(({ model }) => model >= 0);
  const small =
    samples.reduce((rows, { labels }) => rows + labels.length, 0) * table.columns.length < SMALL_DAC_CELLS;

  const setting = { options, classes: labelling.classes.length };
  const columns = [...table.columns.keys()].filter((column) => column !== labelling.column);
  const features = (
    await executor.execute(fitJob, { shared: { ...setting, columns }, shards: fitting, small })
  ).map((fitted) => featuresOf(table, columns, fitted));
  const shared = { ...setting, encodings: features.map((each) => encodingOf(each, table)) };
  const warnings = [...labelling.warnings];
  if (perFold === 2 && plans[0][1].length === MAX_SINGLE_MODEL_ROWS)
    warnings.push(`A seeded sample of ${grouped(MAX_SINGLE_MODEL_ROWS)} rows stood in for all.`);

  let bodies: { rules: ModelRule[]; fallback: number[] }[];
  if (options.method === 'weighted') {
    bodies = (await executor.execute(weightedJob, { shared, shards: tasks, small: false })).map(
      ({ rules, base }) => ({ rules, fallback: softmax(base) }),
    );
  } else {
    const learned = await executor.execute(rulesJob, {
      shared,
      shards: tasks,
      small: small && options.method === 'dac',
    });
    const cutAt = learned.reduce((least, model) => Math.min(least, model.cutAt ?? Infinity), Infinity);
    if (cutAt < Infinity)
      warnings.push(
        `The search stopped at rules of ${counted(cutAt, 'item')}, since longer ones would pass the bound of ${grouped(options.maxCandidates)} (--max-candidates).`,
      );
    const shards = fitting.map((sample, fold) => ({
      fold,
      sample,
      rules: learned.filter((_, index) => tasks[index].fold === fold).flatMap(({ rules }) => rules),
    }));
    bodies = (await executor.execute(finishJob, { shared, shards, small: true })).map(
      ({ rules, fallback }, fold) => {
        const conditions = sortedItems(features[fold]).map(({ feature, bin }) => ({
          feature,
          low: bin,
          high: bin,
        }));
        return {
          rules: rules.map(({ items, ...rule }) => ({
            conditions: items.map((item) => conditions[item]),
            ...rule,
          })),
          fallback,
        };
      },
    );
  }
  const { classes } = labelling;
  const label = table.columns[labelling.column].name;
  const models = bodies.map(({ rules, fallback }, fold) => ({
    ...CLASSIFIER_FORMAT,
    options,
    label,
    classes,
    rows: folds[fold].length,
    ...withoutUnusedFeatures(features[fold], rules),
    fallback,
  }));
  if (models.some(({ rules }) => rules.length === 0))
    warnings.push(
      'No rule was found, so every row gets the same answer. Give more rows, or lower the thresholds.',
    );
  return { models, warnings };
}
