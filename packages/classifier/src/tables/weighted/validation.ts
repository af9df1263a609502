// Chooses a style and a number of rules, by growing models on parts of the training rows and testing them on the rest.
import {
  type Arena,
  type BinnedRule,
  type FeatureShape,
  type LabelledTable,
  scoreRows,
} from '@portent/core-wasm';
import { indexOfLargest, type Random } from '@portent/domain';
import { GrowingModel, type Style } from './growing-model.ts';

/** How models of one style and size did on rows that they had not seen. */
export interface Trial {
  style: Style;
  size: number;
  rows: number;
  brier: number;
  /** A score that is higher by this much counts as no worse. */
  tolerance: number;
  accuracy: number;
  /** With a single hold-out, the rules of that model. */
  rules: BinnedRule[] | undefined;
}

/** With this many rows, one hold-out is as telling as all the folds. */
const HOLD_OUT_ROWS = 5000;
const FOLDS = 5;
/** From this many rows times classes, three of the folds are enough. */
const FEWER_FOLDS_CELLS = 4000;
const FEWER_FOLDS = 3;
const SIZE_GROWTH = 1.25;
/** A score's tolerance is the largest of these: a share of it, a fixed amount, and a part of one row's error. */
const RELATIVE_TOLERANCE = 0.01;
const ABSOLUTE_TOLERANCE = 0.001;
const ROW_TOLERANCE = 0.3;
/** Once a model is nearly always right, more rules mostly make it surer. An equally accurate one may score this much worse. */
const NEARLY_ALWAYS = 0.97;
const SURENESS_FACTOR = 1.5;
/** A model that is right on this many held-out rows, or on this many for each rule, and wrong on none, is enough. */
const CONVINCING_ROWS = 100;
const CONVINCING_ROWS_A_RULE = 25;
/** A model this short is easy to read, so no accuracy is given up for a shorter one. */
const SHORT_SIZE = 10;
/** A style is given up when its size has grown by this factor, and by this many rules, without its score improving. */
const PATIENCE_FACTOR = 3;
const PATIENCE_RULES = 20;
/** It is also given up when, from this size on, its score is this many times the best. */
const RACE_SIZE = 40;
const RACE_FACTOR = 1.25;

function rowsOf({ rows, features, bins, labels, classes }: LabelledTable, chosen: Int32Array): LabelledTable {
  const picked = new Uint8Array(chosen.length * features);
  for (let feature = 0; feature < features; feature++) {
    for (let at = 0; at < chosen.length; at++)
      picked[feature * chosen.length + at] = bins[feature * rows + chosen[at]];
  }
  return {
    rows: chosen.length,
    features,
    bins: picked,
    labels: Uint16Array.from(chosen, (row) => labels[row]),
    classes,
  };
}

/** Stratified: within each class, every run of as many rows as there are folds goes to the folds in a random order. */
function splitsOf(data: LabelledTable, random: Random): { training: LabelledTable; test: LabelledTable }[] {
  const { rows, labels, classes } = data;
  const unused = Array.from({ length: classes }, (): number[] => []);
  const folds = Uint8Array.from(labels, (label) => {
    if (unused[label].length === 0) unused[label] = [...Array(FOLDS).keys()];
    return unused[label].splice(Math.floor(random() * unused[label].length), 1)[0];
  });
  const all = new Int32Array(rows).map((_, row) => row);
  const fewer = rows >= HOLD_OUT_ROWS ? 1 : FEWER_FOLDS;
  return Array.from({ length: rows * classes < FEWER_FOLDS_CELLS ? FOLDS : fewer }, (_, fold) => ({
    training: rowsOf(
      data,
      all.filter((row) => folds[row] !== fold),
    ),
    test: rowsOf(
      data,
      all.filter((row) => folds[row] === fold),
    ),
  })).filter(({ training, test }) => training.rows > 0 && test.rows > 0);
}

function trialOf(style: Style, size: number, folds: { model: GrowingModel; test: LabelledTable }[]): Trial {
  let rows = 0;
  let squares = 0;
  let hits = 0;
  for (const { model, test } of folds) {
    const { classes, labels } = test;
    model.growTo(size);
    const probabilities = scoreRows(test, model.rules, classes);
    for (let row = 0; row < test.rows; row++) {
      for (let label = 0; label < classes; label++)
        squares += (probabilities[row * classes + label] - Number(label === labels[row])) ** 2;
      hits += Number(indexOfLargest(probabilities, row * classes, (row + 1) * classes) === labels[row]);
    }
    rows += test.rows;
  }
  const rules =
    folds.length === 1
      ? folds[0].model.rules.map((rule) => ({ ...rule, weights: [...rule.weights] }))
      : undefined;
  const brier = squares / rows;
  const tolerance = Math.max(RELATIVE_TOLERANCE * brier, ABSOLUTE_TOLERANCE, ROW_TOLERANCE / rows);
  return { style, size, rows, brier, tolerance, accuracy: hits / rows, rules };
}

export function bestOf(trials: Trial[]): Trial {
  return trials.reduce((best, trial) => (trial.brier < best.brier ? trial : best));
}

function isNoWorse(trial: Trial, best: Trial): boolean {
  const isAsAccurate = best.accuracy >= NEARLY_ALWAYS && trial.accuracy >= best.accuracy;
  if (trial.accuracy === 1 && trial.rows >= Math.min(CONVINCING_ROWS, CONVINCING_ROWS_A_RULE * trial.size))
    return true;
  if (best.size <= SHORT_SIZE) return trial.brier <= best.brier + ABSOLUTE_TOLERANCE;
  return trial.brier <= (isAsAccurate ? SURENESS_FACTOR : 1) * best.brier + best.tolerance;
}

/** The smallest model that is no worse than the best. */
export function smallestGood(trials: Trial[]): Trial {
  const best = bestOf(trials);
  const good = trials.filter((trial) => isNoWorse(trial, best));
  return bestOf(good.filter(({ size }) => size === good[0].size));
}

function isHopeless(style: Style, trials: Trial[]): boolean {
  const own = trials.filter((trial) => trial.style === style);
  const { size } = own.at(-1);
  const enough = smallestGood(own).size;
  if (size >= PATIENCE_FACTOR * enough && size >= enough + PATIENCE_RULES) return true;
  const { brier, tolerance } = bestOf(trials);
  return size >= RACE_SIZE && bestOf(own).brier > RACE_FACTOR * brier + tolerance;
}

/** Tries ever larger models of each style, up to `maxRules`. Gives the trials by size, and none if there are too few rows. */
export function validate(
  arena: Arena,
  data: LabelledTable,
  shapes: FeatureShape[],
  styles: Style[],
  maxRules: number,
  random: Random,
): Trial[] {
  const splits = splitsOf(data, random);
  if (splits.length === 0) return [];
  let runners = styles.map((style) => ({
    style,
    folds: splits.map(({ training, test }) => ({
      model: new GrowingModel(arena, training, shapes, style, random),
      test,
    })),
  }));
  const trials: Trial[] = [];
  for (let size = 0; size < maxRules && runners.length > 0;) {
    size = Math.min(maxRules, Math.ceil(Math.max(1, SIZE_GROWTH * size)));
    for (const { style, folds } of runners) trials.push(trialOf(style, size, folds));
    runners = runners.filter(
      ({ style, folds }) => !isHopeless(style, trials) && folds.some(({ model }) => !model.isComplete),
    );
  }
  return trials;
}
