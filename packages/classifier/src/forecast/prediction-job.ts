import { concatenate, type Job, type Range, rangesOf } from '@portent/domain';
import type { Grid } from './grid.ts';
import { type ForecastModel, METHODS } from './model.ts';
import type { MethodName } from './options.ts';

interface Input {
  model: ForecastModel;
  grid: Grid;
  cells: Int32Array;
}

interface Shared {
  method: MethodName;
  prepared: unknown;
  cells: Int32Array;
}

const CELLS_PER_SHARD = 2 ** 15;
const SMALL_CELLS = 2 ** 17;

/** Three probabilities for each cell. */
export const predictionJob: Job<Input, Shared, Range, Float32Array, Float32Array> = {
  name: 'forecast.predict',
  plan: ({ model, grid, cells }) => ({
    shared: {
      method: model.options.method,
      prepared: METHODS[model.options.method].prepare(model, grid),
      cells,
    },
    shards: rangesOf(cells.length, CELLS_PER_SHARD),
    small: cells.length < SMALL_CELLS,
  }),
  run: ({ method, prepared, cells }, { start, end }) =>
    METHODS[method].predict(prepared, cells.subarray(start, end)),
  merge: (parts) => concatenate(Float32Array, parts),
};
