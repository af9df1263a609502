// Draws the training samples that the queue is run on.
import { countBelow, HOUR_MS, type Range, seededRandom } from '@portent/domain';
import { timeOfTick } from './grid.ts';
import type { Training } from './method.ts';
import { horizonTicks } from './options.ts';
import type { QueueInput } from './queue/forecast-cells.ts';
import { samplesIn } from './samples.ts';

export interface Sampling extends QueueInput {
  /** Per tick: the chance that a sample of it is taken. */
  chances: Float32Array;
}

/** A fault of the feed spoils the samples around it for about this long. */
const FAULT_SHADOW_MS = HOUR_MS;

/**
 * Chances that take about `rows` samples. Later ticks are likelier, since the queue has learned more by then, as it
 * will have when the model is used. Ticks near a fault of the feed are left out.
 */
export function samplingChances(
  { grid, options, cut, samples }: Training,
  faultsMs: number[],
  rows: number,
): Float32Array {
  const counts = new Float64Array(grid.ticks);
  for (let row = 0; row < samples.length; row++) counts[samples[row] % grid.ticks]++;
  const weights = counts.map((count, tick) => {
    const atMs = timeOfTick(grid, tick);
    const faultMs = faultsMs[countBelow(faultsMs, atMs - FAULT_SHADOW_MS)] ?? Infinity;
    return count === 0 || faultMs < atMs + options.horizon.ms + FAULT_SHADOW_MS ? 0 : (tick + 1) / cut;
  });
  const total = counts.reduce((weighted, count, tick) => weighted + count * weights[tick], 0);
  return Float32Array.from(weights, (weight) => (weight === 0 ? 0 : Math.min(1, (weight * rows) / total)));
}

/** Gives the samples that are taken among some ticks of the period. */
export function sampler({ grid, options, chances }: Sampling, period: Range): (ticks: Range) => Int32Array {
  const random = seededRandom(options.seed, period.start);
  return (ticks) =>
    samplesIn(grid, horizonTicks(options), ticks).filter((cell) => random() < chances[cell % grid.ticks]);
}
