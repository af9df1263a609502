import { leastCount, type Random } from '@portent/domain';
import type { TrainOptions } from '../options.ts';
import { subsample } from '../selection.ts';

/** A single model is learned by one worker, which must hold all of its rows. */
export const MAX_SINGLE_MODEL_ROWS = 1_000_000;
/** The papers use ten models, each on a tenth of the rows. */
const DEFAULT_MODELS = 10;
/** A tenth of a small table is too little to learn from, so a sample grows towards this, up to half the rows. */
const MIN_DEFAULT_SAMPLE_ROWS = 5000;
/** Bounds the time and memory of one base model, however large the table. */
const MAX_DEFAULT_SAMPLE_ROWS = 100_000;

export function singleSample(rows: Int32Array, _: TrainOptions, random: Random): Int32Array[] {
  return [subsample(rows, MAX_SINGLE_MODEL_ROWS, random)];
}

function defaultSampleSize(rows: number): number {
  const least = Math.min(rows / 2, MIN_DEFAULT_SAMPLE_ROWS);
  return Math.ceil(Math.min(MAX_DEFAULT_SAMPLE_ROWS, Math.max(rows / 10, least)));
}

/** A sample from `draw` for each model. An ensemble of one model takes the rows as they are, unless given a share. */
export function ensembleSamples(
  rows: Int32Array,
  { models = DEFAULT_MODELS, sampleShare }: TrainOptions,
  draw: (size: number) => Int32Array,
): Int32Array[] {
  if (models === 1 && (sampleShare ?? 1) === 1) return [rows];
  const size =
    sampleShare === undefined ? defaultSampleSize(rows.length) : leastCount(sampleShare, rows.length);
  return Array.from({ length: models }, () => draw(size));
}
