// What window and snapshot rules share: their measures and limits, and how a predicted state becomes probabilities.
import { formatDuration, grouped, percent, PortentError, savedShare, STATES, sum } from '@portent/domain';
import * as z from 'zod/mini';
import { NORMAL } from '../grid.ts';

export interface RuleMeasures {
  count: number;
  confidence: number;
  lift: number;
}

export const savedMeasures = {
  count: z.int().check(z.gte(0)),
  confidence: savedShare,
  lift: z.number().check(z.gte(0)),
};
export const savedFallback = z.array(savedShare).check(z.length(STATES.length));

/** Bounds the memory of one search for frequent itemsets. */
export const MAX_ITEMSETS = 1_000_000;
/** Bounds the size of a saved model. */
export const MAX_RULES = 2_000_000;
/** The predicted state's least lead over the others: enough to survive rounding to single precision and to six decimals. */
const WINNING_MARGIN = 1e-4;

export function tooManyRules(what: string, limit: number): PortentError {
  return new PortentError(
    'limit',
    `More ${what} than the limit of ${grouped(limit)}. Raise --min-support or --min-count, lower --max-length, or set a --radius.`,
  );
}

/** Moves the probabilities just enough that `state` is the most likely, since even a rule of low confidence decides. */
export function withMostLikely(state: number, probabilities: number[]): number[] {
  const deficit = Math.max(...probabilities.filter((_, other) => other !== state)) - probabilities[state];
  const pull = Math.max(0, (deficit + WINNING_MARGIN) / (deficit + 1));
  return deficit <= -WINNING_MARGIN
    ? probabilities
    : probabilities.map((probability, other) => (1 - pull) * probability + (other === state ? pull : 0));
}

/** A rule gives its confidence to its state, and the rest to normal. One that says normal gives the rest evenly. */
export function ruleProbabilities(state: number, confidence: number): number[] {
  const rest = 1 - confidence;
  return STATES.map((_, other) =>
    other === state ? confidence : state === NORMAL ? rest / 2 : other === NORMAL ? rest : 0,
  );
}

/** The answer when no rule matches: normal, with the shares that such training samples had. */
export function fallbackFrom(unmatchedCounts: number[][]): number[] {
  const counts = STATES.map((_, state) => sum(unmatchedCounts.map((part) => part[state])));
  const total = sum(counts);
  return withMostLikely(
    NORMAL,
    counts.map((count, state) => (total > 0 ? count / total : Number(state === NORMAL))),
  );
}

export function formatAgo(ticksAgo: number, stepMs: number): string {
  return ticksAgo === 0 ? 'now' : `${formatDuration(ticksAgo * stepMs)} ago`;
}

export function formatEvidence(
  antecedent: string[],
  outcome: string,
  { count, confidence }: RuleMeasures,
): string {
  return `${antecedent.join(', ')} (then ${outcome} in ${percent(confidence)} of ${grouped(Math.round(count / confidence))} cases)`;
}
