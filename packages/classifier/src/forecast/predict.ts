import type { Chains } from '@portent/core-wasm';
import { type Range, STATES } from '@portent/domain';
import type { Grid } from './grid.ts';
import { intervalMasses } from './intervals.ts';
import { type ForecastModel, methodOf } from './model.ts';
import type { QueueForecast } from './queue/forecast-cells.ts';

/** Each has three numbers per row and horizon. */
export interface Prediction {
  probabilities: Float32Array;
  /** The probabilities that the stocks agree with. They are the queue's where rules stand alone. */
  ofStocks: Float32Array;
  /** The mean bikes, and the low and the high end of their interval. */
  stocks: Float32Array;
}

/** A model as it is fitted to one grid. It is plain data, and small. */
export interface Predictor extends Pick<ForecastModel, 'version' | 'options' | 'intervals'> {
  prepared: unknown;
  /** The cells of the target station, if there is one. The other stations keep the queue's forecast. */
  targetCells?: Range;
}

export function predictorFor(model: ForecastModel, grid: Grid): Predictor {
  const { version, options, intervals } = model;
  const predictor = { version, options, intervals, prepared: methodOf(model).prepare(model, grid) };
  if (options.targetStation === undefined) return predictor;
  const start = grid.stations.findIndex(({ id }) => id === options.targetStation) * grid.ticks;
  return { ...predictor, targetCells: { start, end: start + grid.ticks } };
}

/** What a model makes of the queue's forecast. */
export function predict(predictor: Predictor, queue: QueueForecast, chains: Chains): Prediction {
  const { prepared, options, intervals, targetCells } = predictor;
  const method = methodOf(predictor);
  const masses = intervalMasses(intervals, queue.horizonsMs);
  if (method.kind === 'queue') {
    const probabilities = method.correct(prepared, queue);
    return { probabilities, ofStocks: probabilities, stocks: chains.likelyStocks(probabilities, masses) };
  }
  const main = queue.horizonsMs.indexOf(options.horizon.ms);
  const own = method.predict(prepared, queue.cells);
  const probabilities = queue.probabilities.slice();
  for (let row = 0; row < queue.cells.length; row++) {
    const cell = queue.cells[row];
    if (targetCells && (cell < targetCells.start || cell >= targetCells.end)) continue;
    const at = (row * queue.horizonsMs.length + main) * STATES.length;
    for (let state = 0; state < STATES.length; state++)
      probabilities[at + state] = own[row * STATES.length + state];
  }
  return {
    probabilities,
    ofStocks: queue.probabilities,
    stocks: chains.likelyStocks(queue.probabilities, masses),
  };
}
