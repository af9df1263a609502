// When a station will be empty or full: the time at which the chance of having been so passes a half.
import type { Chains } from '@portent/core-wasm';
import { countBelow, MINUTE_MS, STATES } from '@portent/domain';
import type { QueueForecast } from './queue/forecast-cells.ts';

/** The chance is worked out at this many times up to the last horizon, and taken to be linear between them. */
const TIMES = 72;

/** The value at `x` of the line from (0, 0) through the points. */
function interpolate(xs: number[], ys: number[], x: number): number {
  const next = Math.min(xs.length - 1, countBelow(xs, x));
  const fromX = xs[next - 1] ?? 0;
  const fromY = ys[next - 1] ?? 0;
  return fromY + ((ys[next] - fromY) * (x - fromX)) / (xs[next] - fromX);
}

export interface Turning {
  /** The time until it turns, in whole minutes: 0 if it is in the state already, and null if not by the last horizon. */
  afterMs: number | null;
  /** The chance of having been in the state by the main horizon. */
  chance: number;
}

function timeOfHalf(timesMs: number[], chances: number[]): number | null {
  const index = chances.findIndex((chance) => chance > 0.5);
  if (index <= 0) return index === 0 ? 0 : null;
  const earlyMs =
    ((timesMs[index] - timesMs[index - 1]) * (chances[index] - 0.5)) / (chances[index] - chances[index - 1]);
  return Math.min(timesMs[index], Math.ceil((timesMs[index] - earlyMs) / MINUTE_MS) * MINUTE_MS);
}

/** How each row turns to the state. What rules add to the chance of the state, they add to that of having been in it. */
export function turnings(
  state: 'empty' | 'full',
  queue: QueueForecast,
  chains: Chains,
  corrected: Float32Array,
  mainHorizonMs: number,
): Turning[] {
  const { cells, horizonsMs } = queue;
  const lastMs = horizonsMs.at(-1);
  const evenMs = Array.from({ length: TIMES }, (_, index) => (index * lastMs) / TIMES);
  const timesMs = [...new Set([...evenMs, ...horizonsMs])].sort((a, b) => a - b);
  const main = timesMs.indexOf(mainHorizonMs);
  const passages = chains.passageChances(state, timesMs);
  return Array.from(cells, (_, row) => {
    const shifts = horizonsMs.map((_, horizon) => {
      const at = (row * horizonsMs.length + horizon) * STATES.length + STATES.indexOf(state);
      return corrected[at] - queue.probabilities[at];
    });
    const chances = timesMs.map(
      (timeMs, index) => passages[row * timesMs.length + index] + interpolate(horizonsMs, shifts, timeMs),
    );
    return {
      afterMs: timeOfHalf(timesMs, chances),
      chance: Math.min(1, Math.max(0, ...chances.slice(0, main + 1))),
    };
  });
}
