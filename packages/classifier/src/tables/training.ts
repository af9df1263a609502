import {
  compareText,
  concatenate,
  counted,
  type Executor,
  grouped,
  idColumnOf,
  optionError,
  parseOptions,
  quote,
  sum,
  type Random,
  seededRandom,
  type TableData,
} from '@portent/domain';
import { bind, type Feature, itemsOf } from './features.ts';
import type { Fitted } from './fit-features.ts';
import type { BaseModel, Encoding } from './methods/method.ts';
import { METHODS } from './methods/registry.ts';
import { MAX_SINGLE_MODEL_ROWS } from './methods/sampling.ts';
import { type Classifier, CLASSIFIER_FORMAT, withoutUnusedFeatures } from './model.ts';
import { maxRulesOf, type TrainOptions, trainOptions } from './options.ts';
import { withRecount } from './recount.ts';
import { withSeenValues } from './seen-values.ts';
import { gather, type Labelling, rowsOfEachClass, subsample } from './selection.ts';
import { combineJob, fitJob, learnJob } from './training-jobs.ts';
import type { SizeScore } from './weighted/short-rules.ts';

/** Cuts, common values and the fallback are estimated from at most this many rows. */
const FITTING_ROWS = 100_000;
/** With fewer cells than this in all samples, a fast step is done before a thread has started. */
const SMALL_CELLS = 2 ** 21;

/** Samples the largest class down to the size of the second largest. */
function balanced(rows: Int32Array, labelling: Labelling, random: Random): Int32Array {
  const [largest, ...rest] = rowsOfEachClass(rows, labelling).sort((a, b) => b.length - a.length);
  return concatenate(Int32Array, [
    subsample(largest, rest[0]?.length || largest.length, random),
    ...rest,
  ]).sort();
}

/** Every column but the label and the id. */
function featureColumns(table: TableData, label: number, options: TrainOptions): number[] {
  const id = idColumnOf(table, options.id);
  if (id === label) throw optionError('id', `is ${quote(table.columns[id].name)}, which is also the label.`);
  const columns = [...table.columns.keys()].filter((column) => column !== label && column !== id);
  if (columns.length === 0) throw optionError('id', `leaves ${table.source} no column to learn from.`);
  return columns;
}

function featuresOf(table: TableData, columns: number[], fitted: Fitted[]): Feature[] {
  return fitted.map((fit, index) => {
    const { name, values } = table.columns[columns[index]];
    return 'cuts' in fit
      ? { name, cuts: fit.cuts }
      : { name, values: fit.codes.map((code) => values![code]).sort(compareText) };
  });
}

function encodingOf(features: Feature[], table: TableData): Encoding {
  const names = features.flatMap(itemsOf);
  const byName = [...names.keys()].sort((a, b) => compareText(names[a], names[b]));
  const itemRanks = new Int32Array(names.length);
  for (const [rank, item] of byName.entries()) itemRanks[item] = rank;
  return { bindings: bind(features, table), itemRanks };
}

function wordIds(names: string[]): string[] {
  if (names.length === 0) return [];
  const verb =
    names.length === 1
      ? 'looks like an id, since most of its values'
      : 'look like ids, since most of their values';
  return [`${names.map(quote).join(', ')} ${verb} differ. No rule tests those values.`];
}

/** The mean over the folds, for the sizes that at least half of them tried. */
function meanSizes(models: BaseModel[]): SizeScore[] {
  const all = models.flatMap(({ sizes = [] }) => sizes);
  return [...new Set(all.map(({ rules }) => rules))].flatMap((rules) => {
    if (2 * all.filter((score) => score.rules === rules).length < models.length) return [];
    // A fold that stopped earlier had ceased to improve, and counts with its last score.
    const accuracies = models.flatMap(
      ({ sizes = [] }) => sizes.findLast((score) => score.rules <= rules)?.accuracy ?? [],
    );
    return { rules, accuracy: sum(accuracies) / accuracies.length };
  });
}

/** Trains one classifier on each fold's rows. Nothing about a classifier comes from any other row. */
export async function trainFolds(
  table: TableData,
  labelling: Labelling,
  folds: Int32Array[],
  rawOptions: TrainOptions,
  executor: Executor,
): Promise<{ models: Classifier[]; sizes: SizeScore[]; warnings: string[] }> {
  const options = parseOptions(trainOptions, rawOptions);
  const method = METHODS[options.method];
  const columns = featureColumns(table, labelling.column, options);
  // For each fold, the rows that its features are fitted on, then the rows of each base model.
  const plans = folds.map((all, fold) => {
    const random = seededRandom(options.seed, fold + 1);
    const rows = options.balance ? balanced(all, labelling, random) : all;
    return [subsample(rows, FITTING_ROWS, random), ...method.drawSamples(rows, options, random)];
  });
  const samples = await gather(table, labelling, plans.flat(), executor);
  const perFold = plans[0].length;
  const fitting = folds.map((_, fold) => samples[fold * perFold]);
  const tasks = samples
    .map((sample, index) => ({ fold: Math.floor(index / perFold), sample }))
    .filter((_, index) => index % perFold > 0);
  const small =
    samples.reduce((rows, { labels }) => rows + labels.length, 0) * table.columns.length < SMALL_CELLS;

  const settings = { options, classes: labelling.classes.length };
  const named = columns.map((index) => ({ index, name: table.columns[index].name }));
  const fits = await executor.execute(fitJob, {
    shared: { ...settings, columns: named },
    shards: fitting,
    small,
  });
  const features = fits.map((fitted) => featuresOf(table, columns, fitted));
  const shared = { ...settings, encodings: features.map((each) => encodingOf(each, table)) };
  const warnings = [
    ...labelling.warnings,
    ...wordIds(named.filter((_, column) => fits[0][column].isId).map(({ name }) => name)),
  ];
  if (perFold === 2 && plans[0][1].length === MAX_SINGLE_MODEL_ROWS)
    warnings.push(`A seeded sample of ${grouped(MAX_SINGLE_MODEL_ROWS)} rows stood in for all.`);

  const learned = await executor.execute(learnJob, { shared, shards: tasks, small: small && method.isFast });
  const cutAt = learned.reduce((least, model) => Math.min(least, model.cutAt ?? Infinity), Infinity);
  if (cutAt < Infinity)
    warnings.push(
      `The search stopped at rules of ${counted(cutAt, 'item')}, since longer ones would pass the bound of ${grouped(options.maxCandidates)} (--max-candidates).`,
    );
  if (learned.some(({ isCapped }) => isCapped))
    warnings.push(
      `The model has reached the limit of ${counted(maxRulesOf(options, settings.classes), 'rule')} (--max-rules) while it was still getting better. A higher limit may be more accurate.`,
    );
  const shards = fitting.map((sample, fold) => ({
    fold,
    sample,
    models: learned.filter((_, index) => tasks[index].fold === fold),
  }));
  const combined = await executor.execute(combineJob, { shared, shards, small: true });

  const { classes } = labelling;
  const label = table.columns[labelling.column].name;
  const models: Classifier[] = combined.map(({ rules, fallback }, fold) => ({
    ...CLASSIFIER_FORMAT,
    options,
    label,
    classes,
    rows: folds[fold].length,
    ...withoutUnusedFeatures(features[fold], rules),
    fallback,
  }));
  // Only the first fold's rules are ever shown.
  const sawEachRowOnce = perFold === 2 && plans[0][1] === folds[0];
  if (!sawEachRowOnce) models[0] = await withRecount(models[0], table, labelling, folds[0], executor);
  models[0] = await withSeenValues(models[0], table, executor);
  if (models.some(({ rules }) => rules.length === 0))
    warnings.push(
      'No rule was found, so every row gets the same answer. Give more rows, or lower the thresholds.',
    );
  return { models, sizes: meanSizes(learned), warnings };
}
