// Scores a horizon from sums, so that a backtest need not keep the forecasts of all horizons.
import { averagePrecision } from '@portent/core-wasm';
import { concatenate, formatDuration, type Job, sum } from '@portent/domain';
import { type Grid, NORMAL, UNKNOWN } from './grid.ts';
import type { Prediction } from './predict.ts';
import type { QueueForecast } from './queue/forecast-cells.ts';
import type { HorizonScore } from './result.ts';
import { CLASSES } from './states.ts';

export interface HorizonSums {
  samples: number;
  squaredError: number;
  /** The samples whose state changed. */
  changes: number;
  bikesError: number;
  bikesChange: number;
  withinInterval: number;
  /** Of the samples that are normal now: the risk of those that turned, and of those that did not. */
  onsetRisks: Float32Array;
  stayRisks: Float32Array;
}

/** Sums over the cells that are known at the horizon of this position, and before the tick `end`. */
export function sumHorizon(
  grid: Grid,
  { cells, horizonsMs }: QueueForecast,
  { probabilities, stocks }: Prediction,
  position: number,
  end: number,
): HorizonSums {
  const { states, bikes, ticks: stationTicks } = grid;
  const exactTicks = horizonsMs[position] / grid.stepMs;
  const ticks = Math.floor(exactTicks) | 0;
  const rows = ticks === exactTicks ? cells.length : 0;
  const stride = horizonsMs.length * CLASSES;
  let samples = 0;
  let squaredError = 0;
  let changes = 0;
  let bikesError = 0;
  let bikesChange = 0;
  let withinInterval = 0;
  // Onsets fill this from the front, and stations that stay normal from the back.
  const risks = new Float32Array(cells.length);
  let onsets = 0;
  let stays = cells.length;
  for (let row = 0, at = position * CLASSES; row < rows; row++, at += stride) {
    const cell = cells[row];
    if ((cell % stationTicks) + ticks >= end) continue;
    const actual = states[cell + ticks];
    if (actual === UNKNOWN) continue;
    const stock = bikes[cell + ticks];
    for (let state = 0; state < CLASSES; state++) {
      const error = probabilities[at + state] - (state === actual ? 1 : 0);
      squaredError += error * error;
    }
    samples++;
    if (actual !== states[cell]) changes++;
    bikesError += Math.abs(stock - stocks[at]);
    bikesChange += Math.abs(stock - bikes[cell]);
    if (stock >= stocks[at + 1] && stock <= stocks[at + 2]) withinInterval++;
    if (states[cell] === NORMAL) risks[actual === NORMAL ? --stays : onsets++] = -probabilities[at + NORMAL];
  }
  const sums = { samples, squaredError, changes, bikesError, bikesChange, withinInterval };
  return { ...sums, onsetRisks: risks.slice(0, onsets), stayRisks: risks.slice(stays) };
}

/** The sums of one horizon over the whole backtest. */
export interface HorizonTotals extends HorizonSums {
  horizonMs: number;
}

/** With fewer samples than this, sending them to a worker takes longer than ranking them. */
const SMALL_SAMPLES = 2 ** 18;

export function addUp(horizonMs: number, parts: HorizonSums[]): HorizonTotals {
  const total = (of: (part: HorizonSums) => number): number => sum(parts.map(of));
  const all = (of: (part: HorizonSums) => Float32Array): Float32Array =>
    concatenate(Float32Array, parts.map(of));
  return {
    horizonMs,
    samples: total(({ samples }) => samples),
    squaredError: total(({ squaredError }) => squaredError),
    changes: total(({ changes }) => changes),
    bikesError: total(({ bikesError }) => bikesError),
    bikesChange: total(({ bikesChange }) => bikesChange),
    withinInterval: total(({ withinInterval }) => withinInterval),
    onsetRisks: all(({ onsetRisks }) => onsetRisks),
    stayRisks: all(({ stayRisks }) => stayRisks),
  };
}

function scoreHorizon(totals: HorizonTotals): HorizonScore {
  const { samples, onsetRisks: onsets, stayRisks: stays } = totals;
  return {
    horizon: formatDuration(totals.horizonMs),
    samples,
    model: {
      brier: totals.squaredError / samples,
      onsetAveragePrecision: averagePrecision(onsets, stays),
      bikesError: totals.bikesError / samples,
    },
    persistence: {
      // Persistence is sure, so each change costs it 1 for the state that it named and 1 for the true one.
      brier: 2 * (totals.changes / samples),
      onsetAveragePrecision: onsets.length > 0 ? onsets.length / (onsets.length + stays.length) : null,
      bikesError: totals.bikesChange / samples,
    },
    intervalCoverage: totals.withinInterval / samples,
  };
}

/** Scores each horizon that has samples. */
export const horizonScoresJob: Job<HorizonTotals[], null, HorizonTotals, HorizonScore, HorizonScore[]> = {
  name: 'forecast.scores',
  plan: (horizons) => ({
    shared: null,
    shards: horizons.filter(({ samples }) => samples > 0),
    small: sum(horizons.map(({ samples }) => samples)) < SMALL_SAMPLES,
  }),
  run: (_, totals) => scoreHorizon(totals),
  merge: (scores) => scores,
};
