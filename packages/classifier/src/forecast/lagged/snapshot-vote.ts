import { STATES, sum } from '@portent/domain';
import { EMPTY, FULL, NORMAL } from '../grid.ts';
import type { ModelOptions } from '../options.ts';
import type { SnapshotRule } from './snapshot-rules.ts';
import { favouring, ruleProbabilities } from './verdict.ts';

/** To the range 0 to 1; all equal values become one half. */
function minMaxScaled(values: number[]): number[] {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return values.map((value) => (most > least ? (value - least) / (most - least) : 0.5));
}

export function stateIn(snapshot: string, position: number): number {
  return snapshot[position] === 'E' ? EMPTY : snapshot[position] === 'F' ? FULL : NORMAL;
}

/** The voters' verdict on the station at `position` in their snapshots. A tie goes to the highest-ranked voter. */
export function vote(
  voters: SnapshotRule[],
  position: number,
  kind: ModelOptions['vote'],
): { state: number; probabilities: number[] } {
  const lifts = minMaxScaled(voters.map(({ lift }) => lift));
  const weights = minMaxScaled(voters.map(({ confidence }) => confidence)).map((scaled, index) =>
    kind === 'majority' ? 1 : (scaled + lifts[index]) / 2,
  );
  const ballots = voters.map(({ consequent }) => stateIn(consequent, position));
  const totals = STATES.map((_, state) => sum(weights.filter((_, index) => ballots[index] === state)));
  const state = ballots.find((ballot) => totals[ballot] === Math.max(...totals)) ?? NORMAL;
  const opinions = voters.map(({ confidence }, index) => ruleProbabilities(ballots[index], confidence));
  const mean = STATES.map(
    (_, other) => sum(opinions.map((opinion, index) => opinion[other] * weights[index])) / sum(weights),
  );
  return { state, probabilities: favouring(state, mean) };
}
