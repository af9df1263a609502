import { type State, STATES } from '@portent/domain';

/** The three numbers of one row, by the name of their state. */
export function byState(values: ArrayLike<number>, row: number = 0): Record<State, number> {
  // Single precision has about seven digits; more would be noise.
  const [normal, empty, full] = STATES.map((_, state) =>
    Number(values[row * STATES.length + state].toFixed(6)),
  );
  return { normal, empty, full };
}
