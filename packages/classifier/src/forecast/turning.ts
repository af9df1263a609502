// When a station will be empty or full: the time at which the chance of having been so passes a half.
import type { Chains } from '@portent/core-wasm';
import { countBelow, MINUTE_MS, STATES } from '@portent/domain';
import type { QueueForecast } from './queue/forecast-cells.ts';

/** The chance is worked out at this many times up to the last horizon, and taken to be linear between them. */
const TIMES = 72;

/** Where a time lies among the horizons: before the one of index `next`, and this share of the way there. */
function placeAmong(horizonsMs: number[], timeMs: number): { next: number; share: number } {
  const next = Math.min(horizonsMs.length - 1, countBelow(horizonsMs, timeMs));
  const fromMs = next > 0 ? horizonsMs[next - 1] : 0;
  return { next, share: (timeMs - fromMs) / (horizonsMs[next] - fromMs) };
}

export interface Turning {
  /** The time until it turns, in whole minutes: 0 if it is in the state already, and null if not by the last horizon. */
  afterMs: number | null;
  /** The chance of having been in the state by the main horizon. */
  chance: number;
}

function timeOfHalf(timesMs: number[], chances: Float64Array): number | null {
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
  const places = timesMs.map((timeMs) => placeAmong(horizonsMs, timeMs));
  const chances = new Float64Array(timesMs.length);
  // What the rules add: nothing now, and then a shift at each horizon.
  const shifts = new Float64Array(1 + horizonsMs.length);
  return Array.from(cells, (_, row) => {
    for (let horizon = 0; horizon < horizonsMs.length; horizon++) {
      const at = (row * horizonsMs.length + horizon) * STATES.length + STATES.indexOf(state);
      shifts[1 + horizon] = corrected[at] - queue.probabilities[at];
    }
    let chance = 0;
    for (let index = 0; index < timesMs.length; index++) {
      const { next, share } = places[index];
      const shift = shifts[next] + share * (shifts[next + 1] - shifts[next]);
      chances[index] = passages[row * timesMs.length + index] + shift;
      if (index <= main) chance = Math.max(chance, chances[index]);
    }
    return { afterMs: timeOfHalf(timesMs, chances), chance: Math.min(1, chance) };
  });
}
