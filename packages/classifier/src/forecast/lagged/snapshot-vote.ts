import { STATES, sum } from '@portent/domain';
import { EMPTY, FULL, NORMAL } from '../grid.ts';
import type { ModelOptions } from '../options.ts';
import type { SnapshotRule } from './snapshot-rules.ts';
import { withMostLikely, ruleProbabilities } from './rule-probabilities.ts';

/** To the range 0 to 1; all equal values become one half. */
function minMaxScaled(values: number[]): number[] {
  const least = Math.min(...values);
  const most = Math.max(...values);
  return values.map((value) => (most > least ? (value - least) / (most - least) : 0.5));
}

export function stateIn(snapshot: string, position: number): number {
  return snapshot[position] === 'E' ? EMPTY : snapshot[position] === 'F' ? FULL : NORMAL;
}

/** The state that the rules elect for the station at `position` in their snapshots. A tie goes to the highest-ranked voter. */
export function vote(
  voters: SnapshotRule[],
  position: number,
  kind: ModelOptions['vote'],
): { state: number; probabilities: number[] } {
  const lifts = minMaxScaled(voters.map(({ lift }) => lift));
  const weights = minMaxScaled(voters.map(({ confidence }) => confidence)).map((scaled, index) =>
    kind === 'majority' ? 1 : (scaled + lifts[index]) / 2,
  );
  const votes = voters.map(({ consequent }) => stateIn(consequent, position));
  const totals = STATES.map((_, state) => sum(weights.filter((_, index) => votes[index] === state)));
  const state = votes.find((voted) => totals[voted] === Math.max(...totals)) ?? NORMAL;
  const distributions = voters.map(({ confidence }, index) => ruleProbabilities(votes[index], confidence));
  const mean = STATES.map(
    (_, other) =>
      sum(distributions.map((distribution, index) => distribution[other] * weights[index])) / sum(weights),
  );
  return { state, probabilities: withMostLikely(state, mean) };
}
