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

/**
 * For each row, the milliseconds until it turns, in whole minutes: 0 if it is in the state already, and null if it
 * does not turn by the last horizon. What rules add to the chance of the state, they add to this chance too.
 */
export function timesToTurn(
  state: 'empty' | 'full',
  queue: QueueForecast,
  chains: Chains,
  corrected: Float32Array,
): (number | null)[] {
  const { cells, horizonsMs } = queue;
  const lastMs = horizonsMs.at(-1);
  const evenMs = Array.from({ length: TIMES }, (_, index) => (index * lastMs) / TIMES);
  const timesMs = [...new Set([...evenMs, ...horizonsMs])].sort((a, b) => a - b);
  const chances = chains.passageChances(state, timesMs);
  return Array.from(cells, (_, row) => {
    const shifts = horizonsMs.map((_, horizon) => {
      const at = (row * horizonsMs.length + horizon) * STATES.length + STATES.indexOf(state);
      return corrected[at] - queue.probabilities[at];
    });
    let before = 0;
    for (let index = 0; index < timesMs.length; index++) {
      const chance = chances[row * timesMs.length + index] + interpolate(horizonsMs, shifts, timesMs[index]);
      if (chance > 0.5 && index === 0) return 0;
      if (chance > 0.5) {
        const earlyMs = ((timesMs[index] - timesMs[index - 1]) * (chance - 0.5)) / (chance - before);
        return Math.min(timesMs[index], Math.ceil((timesMs[index] - earlyMs) / MINUTE_MS) * MINUTE_MS);
      }
      before = chance;
    }
    return null;
  });
}
