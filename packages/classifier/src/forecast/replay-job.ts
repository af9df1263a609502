// Goes through past ticks as if they were live: the rates learn from each, and every known station is forecast.
import { type Executor, type Job, type Range, STATES } from '@portent/domain';
import { type Grid, timeOfTick, UNKNOWN } from './grid.ts';
import { addUp, type HorizonSums, horizonScoresJob, sumHorizon } from './horizon-scores.ts';
import { type ForecastModel, ratesBefore } from './model.ts';
import { allHorizonsMs, horizonTicks, outlookHorizonsMs } from './options.ts';
import { predict, type Predictor, predictorFor } from './predict.ts';
import type { QueueForecast, QueueInput } from './queue/forecast-cells.ts';
import { forecastPeriod, type Period, planPeriods } from './queue/periods.ts';
import type { Rates } from './queue/rates.ts';
import type { HorizonScore } from './result.ts';
import { samplesIn } from './samples.ts';
import { targetSamples } from './target-station.ts';
import type { History } from './train.ts';

interface Shared extends QueueInput {
  predictor: Predictor;
  /** No outcome from this tick on is scored. */
  end: number;
}

/** The samples of the main horizon, ascending, with three probabilities each. */
interface Samples {
  cells: Int32Array;
  probabilities: Float32Array;
}

interface Block extends Samples {
  horizons: HorizonSums[];
}

export interface Replay extends Samples {
  horizonScores: HorizonScore[];
  /** The ends of the quarters of an hour in which the feed was faulty. */
  faultsMs: number[];
  /** As they were at the last tick, if there was one. */
  rates: Rates | undefined;
}

/** With fewer cells than this, starting a thread takes longer than the work. */
const SMALL_CELLS = 2 ** 16;

/** Copies the rows whose outcome at the main horizon is scored, and gives their number. */
function keepScored(
  { grid, options, horizonsMs, end }: Shared,
  all: Pick<QueueForecast, 'cells' | 'probabilities'>,
  kept: Samples,
): number {
  const horizon = horizonTicks(options);
  const main = horizonsMs.indexOf(options.horizon.ms);
  let count = 0;
  for (let row = 0; row < all.cells.length; row++) {
    const cell = all.cells[row];
    if ((cell % grid.ticks) + horizon >= end || grid.states[cell + horizon] === UNKNOWN) continue;
    const at = (row * horizonsMs.length + main) * STATES.length;
    for (let state = 0; state < STATES.length; state++)
      kept.probabilities[count * STATES.length + state] = all.probabilities[at + state];
    kept.cells[count++] = cell;
  }
  return count;
}

function replayPeriod(shared: Shared, period: Period): Block[] {
  const { grid, options, horizonsMs, end } = shared;
  return forecastPeriod(
    shared,
    period,
    (ticks) => targetSamples(grid, samplesIn(grid, 0, ticks), options),
    (queue, chains) => {
      const prediction = predict(shared.predictor, queue, chains);
      const cells = new Int32Array(queue.cells.length);
      const probabilities = new Float32Array(cells.length * STATES.length);
      const all = { cells: queue.cells, probabilities: prediction.probabilities };
      const count = keepScored(shared, all, { cells, probabilities });
      return {
        cells: cells.subarray(0, count),
        probabilities: probabilities.subarray(0, count * STATES.length),
        horizons: horizonsMs.map((_, position) => sumHorizon(grid, queue, prediction, position, end)),
      };
    },
  );
}

export const replayJob: Job<{ shared: Shared; periods: Period[] }, Shared, Period, Block[], Block[]> = {
  name: 'forecast.replay',
  plan: ({ shared, periods }) => ({
    shared,
    shards: periods,
    small:
      periods.reduce((ticks, { start, end }) => ticks + end - start, 0) * shared.grid.stations.length <
      SMALL_CELLS,
  }),
  run: replayPeriod,
  merge: (parts) => parts.flat(),
};

/** Blocks follow one another in time, but samples go by station first. */
function byStation(grid: Grid, blocks: Samples[]): Samples {
  const nextRows = new Int32Array(grid.stations.length + 1);
  for (const block of blocks) for (const cell of block.cells) nextRows[Math.floor(cell / grid.ticks) + 1]++;
  for (let station = 1; station < nextRows.length; station++) nextRows[station] += nextRows[station - 1];
  const cells = new Int32Array(nextRows[grid.stations.length]);
  const probabilities = new Float32Array(cells.length * STATES.length);
  for (const block of blocks) {
    for (let from = 0; from < block.cells.length; from++) {
      const row = nextRows[Math.floor(block.cells[from] / grid.ticks)]++;
      cells[row] = block.cells[from];
      for (let state = 0; state < STATES.length; state++)
        probabilities[row * STATES.length + state] = block.probabilities[from * STATES.length + state];
    }
  }
  return { cells, probabilities };
}

/** Forecasts the ascending ranges of ticks, and scores the outcomes up to the end of the last range. */
export async function replay(
  { readings, grid }: History,
  model: ForecastModel,
  ranges: Range[],
  executor: Executor,
): Promise<Replay> {
  const { options } = model;
  const input = { readings, grid, options, horizonsMs: allHorizonsMs(options) };
  const plans = ranges
    .filter(({ start, end }) => start < end)
    .map((ticks) => planPeriods(input, ratesBefore(model, timeOfTick(grid, ticks.start)), ticks));
  const shared = { ...input, predictor: predictorFor(model, grid), end: ranges.at(-1).end };
  const blocks = await executor.execute(replayJob, {
    shared,
    periods: plans.flatMap(({ periods }) => periods),
  });
  const totals = outlookHorizonsMs(options).map((horizonMs) => {
    const position = input.horizonsMs.indexOf(horizonMs);
    return addUp(
      horizonMs,
      blocks.map(({ horizons }) => horizons[position]),
    );
  });
  return {
    ...byStation(grid, blocks),
    horizonScores: await executor.execute(horizonScoresJob, totals),
    faultsMs: plans.flatMap(({ faultsMs }) => faultsMs),
    rates: plans.at(-1)?.rates,
  };
}
