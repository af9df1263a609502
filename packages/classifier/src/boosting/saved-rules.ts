import { MAX_BINS } from '@portent/core-wasm';
import { indexBelow } from '@portent/domain';
import * as z from 'zod/mini';
import type { LearnedRule } from './learn-rules.ts';

export type SavedRule = Omit<LearnedRule, 'gain'>;

/** Far beyond any learned log-odds, so a larger weight means a damaged file. */
const MAX_WEIGHT = 1000;

export const savedCuts = z.array(z.number()).check(
  z.maxLength(MAX_BINS - 1),
  z.refine((cuts) => cuts.every((cut, at) => at === 0 || cut > cuts[at - 1]), 'cuts must ascend'),
);

/** The kernels trust their input, so a saved rule is checked against the bounds of its model. */
export function savedRule(features: number, classes?: number): z.ZodMiniType<SavedRule> {
  const bin = indexBelow(MAX_BINS);
  const condition = z.object({ feature: indexBelow(features), low: bin, high: bin, except: z.optional(bin) });
  const weights = z.array(z.number().check(z.gte(-MAX_WEIGHT), z.lte(MAX_WEIGHT)));
  return z.object({
    conditions: z.array(
      condition.check(z.refine(({ low, high }) => low <= high, 'low must not exceed high')),
    ),
    weights: classes === undefined ? weights : weights.check(z.length(classes)),
    count: z.int().check(z.gte(0)),
  });
}

export function hasValidBins({ cuts, rules }: { cuts: number[][]; rules: SavedRule[] }): boolean {
  return rules.every((rule) => rule.conditions.every(({ feature, high }) => high <= cuts[feature]?.length));
}
