import { type State, STATES } from '@portent/domain';

export const CLASSES = STATES.length;

/** Single precision has about seven digits; more would be noise. */
function toSixDecimals(value: number): number {
  return Math.round(value * 1e6) / 1e6;
}

/** The three numbers of one row, by the name of their state. */
export function byState(values: ArrayLike<number>, row: number = 0): Record<State, number> {
  const [normal, empty, full] = STATES.map((_, state) => toSixDecimals(values[row * CLASSES + state]));
  return { normal, empty, full };
}
