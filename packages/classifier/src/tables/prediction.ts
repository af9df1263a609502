import {
  concatenate,
  type DataRef,
  type Job,
  openDataRef,
  rangesOf,
  type TableData,
  type TablePart,
} from '@portent/domain';
import { REASONS_PER_ROW } from '../predict/result.ts';
import { bind } from './features.ts';
import type { Predicted, Predictor } from './methods/method.ts';
import { METHODS } from './methods/registry.ts';
import type { Classifier } from './model.ts';

/** Small enough for a block's bins and scores to stay in the cache. */
const BLOCK_ROWS = 2 ** 13;

export function predictorFor(model: Classifier, table: Pick<TableData, 'columns' | 'source'>): Predictor {
  const { options, fallback, features } = model;
  const bindings = bind(features, table);
  return { options, fallback, bindings, rules: METHODS[options.method].compile(model, bindings) };
}

export function predictPart(predictor: Predictor, part: TablePart): Predicted {
  const method = METHODS[predictor.options.method];
  const rows = part[0].length;
  const classes = predictor.fallback.length;
  const probabilities = new Float64Array(rows * classes);
  const reasons = new Int32Array(rows * REASONS_PER_ROW).fill(-1);
  for (const { start, end } of rangesOf(rows, BLOCK_ROWS)) {
    const block = { ...Object.values(part).map((cells) => cells.subarray(start, end)) };
    method.predict(predictor, block, {
      probabilities: probabilities.subarray(start * classes, end * classes),
      reasons: reasons.subarray(start * REASONS_PER_ROW, end * REASONS_PER_ROW),
    });
  }
  return { probabilities, reasons };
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
