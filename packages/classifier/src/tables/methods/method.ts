import type { Random, TablePart } from '@portent/domain';
import type { Binding } from '../features.ts';
import type { Classifier } from '../model.ts';
import type { TrainOptions } from '../options.ts';
import type { Sample } from '../selection.ts';
import type { SizeScore } from '../weighted/short-rules.ts';

/** How the cells of a table become items. Each fold has its own. */
export interface Encoding {
  bindings: Binding[];
  /** For each item, counted feature after feature, its rank among all items by name. */
  itemRanks: Int32Array;
}

/** Labelled rows, with all that a method needs to learn from them. */
export interface TrainingSet {
  sample: Sample;
  encoding: Encoding;
  classes: number;
  options: TrainOptions;
}

/** What is learned from one sample. An ensemble has several base models, and any other classifier one. */
export interface BaseModel {
  /** The rule length at which --max-candidates stopped the search, if it did. */
  cutAt?: number;
  /** For weighted rules: how models of each size did in validation, and whether --max-rules held the model back. */
  sizes?: SizeScore[];
  isCapped?: boolean;
}

/** A classifier bound to the columns of one table, as plain data that is cheap to send to a worker. */
export interface Predictor<Compiled = unknown> extends Pick<Classifier, 'options' | 'fallback'> {
  bindings: Binding[];
  rules: Compiled;
}

export interface Predicted {
  /** One for each row and class. */
  probabilities: Float64Array;
  /** REASONS_PER_ROW rule indexes for each row, padded with -1. */
  reasons: Int32Array;
}

/** One way to learn rules from a table and to predict with them. The steps are listed in the order they run. */
export interface ClassificationMethod<Base extends BaseModel = BaseModel, Compiled = unknown> {
  /** Whether a small table is learned in less time than a worker thread takes to start. */
  isFast: boolean;
  /** The rows of each base model, ascending. */
  drawSamples(rows: Int32Array, options: TrainOptions, random: Random): Int32Array[];
  learn(training: TrainingSet): Base;
  /** Joins the base models into what is saved. `training` is a sample of all the training rows. */
  combine(models: Base[], training: TrainingSet): Pick<Classifier, 'rules' | 'fallback'>;
  /** Puts the saved rules into the form that `predict` reads. */
  compile(model: Classifier, bindings: Binding[]): Compiled;
  /** Fills `output`, which arrives with every probability 0 and every reason -1. */
  predict(predictor: Predictor<Compiled>, block: TablePart, output: Predicted): void;
}
