import {
  type BinnedRule,
  Boosting,
  type Condition,
  type CoverSums,
  type FeatureShape,
  type LabelledTable,
  RuleSearch,
  withArena,
} from '@portent/core-wasm';
import { type Random, sampleIndexes } from '@portent/domain';
import { growCandidates, keyOf } from './candidates.ts';

export interface Learning {
  maxRules: number;
  maxLength: number;
  /** A rule covers at least this many rows. */
  minCount: number;
  /** The share of a Newton step that is taken. */
  learningRate: number;
  /** Added to every sum of Hessians, which shrinks the weights of rules that few rows support. */
  ridge: number;
  /** A new rule must promise at least this fall in loss. */
  minGain: number;
  rulesPerRound: number;
  /** About how many rows each round searches. */
  sampleRows: number;
  /** The share of the features that each split may choose from. */
  featureShare: number;
  /** A key for deduplication. Rules with the same key read alike, so only the first of them is kept. */
  gistOf?: (conditions: Condition[]) => string;
}

export interface LearnedRule extends BinnedRule {
  count: number;
  /** The fall in loss that it promised when it was chosen. */
  gain: number;
}

/** Of a round's sample, the part drawn evenly. The rest goes to the rows that are predicted worst. */
const EVEN_SHARE = 0.25;
/** Learning has converged when this many rounds in a row change no rule. */
const MAX_IDLE_ROUNDS = 10;
/** A round may only adjust rules that are known already, so the rounds need a bound of their own. */
const MAX_ROUNDS_PER_RULE = 3;
/** A Newton step overshoots where the probabilities are near 0 or 1. */
const MAX_STEP = 3;
/** Keeps saved models short. Further digits would move a probability by less than 0.0001. */
const WEIGHT_DECIMALS = 4;

function gainOf({ gradients, hessians }: CoverSums, ridge: number): number {
  return gradients.reduce((gain, gradient, label) => gain + gradient ** 2 / (hessians[label] + ridge), 0);
}

/** Moves the rule, and the rows that `sums` describes, one shrunken Newton step. */
function step(
  boosting: Boosting,
  rule: BinnedRule,
  sums: CoverSums,
  { ridge, learningRate }: Pick<Learning, 'ridge' | 'learningRate'>,
): void {
  const steps = sums.gradients.map((gradient, label) => {
    const newton = -(gradient + ridge * rule.weights[label]) / (sums.hessians[label] + ridge);
    // Raising one class and lowering another are the same move, so each takes half.
    return (learningRate * Math.max(-MAX_STEP, Math.min(MAX_STEP, newton))) / 2;
  });
  boosting.add(steps);
  for (const [label, weight] of steps.entries()) rule.weights[label] += weight;
}

export function rounded(weights: number[]): number[] {
  return weights.map((weight) => Number(weight.toFixed(WEIGHT_DECIMALS)) || 0);
}

function baseRule(boosting: Boosting): LearnedRule {
  const { labels, classes, rows } = boosting.data;
  if (boosting.data.prior)
    return { conditions: [], weights: new Array<number>(classes).fill(0), count: rows, gain: 0 };
  const counts = new Float64Array(classes).fill(0.5);
  for (let row = 0; row < rows; row++) counts[labels[row]]++;
  const weights = [...counts].map((count) => Math.log(count / rows));
  boosting.cover([]);
  boosting.add(weights);
  return { conditions: [], weights, count: rows, gain: 0 };
}

function featureChooser(features: number, share: number, random: Random): () => Uint8Array {
  const isAllowed = new Uint8Array(features).fill(1);
  return () => {
    if (share === 1) return isAllowed;
    isAllowed.fill(0);
    for (const feature of sampleIndexes(features, Math.ceil(share * features), random))
      isAllowed[feature] = 1;
    return isAllowed;
  };
}

function chooseRules(
  boosting: Boosting,
  shapes: FeatureShape[],
  learning: Learning,
  random: Random,
): LearnedRule[] {
  const { rows, classes } = boosting.data;
  const { maxRules, maxLength, ridge, sampleRows, gistOf = keyOf } = learning;
  const search = new RuleSearch(boosting, shapes, Math.min(rows, 3 * sampleRows), maxLength + 1);
  const growth = {
    search,
    maxLength,
    ridge,
    allowFeatures: featureChooser(shapes.length, learning.featureShare, random),
  };
  const rules = new Map<string, LearnedRule>();
  for (
    let round = 0, idle = 0;
    rules.size < maxRules && idle < MAX_IDLE_ROUNDS && round < MAX_ROUNDS_PER_RULE * maxRules;
    round++
  ) {
    const sample = search.draw(
      (EVEN_SHARE * sampleRows) / rows,
      (1 - EVEN_SHARE) * sampleRows,
      random() * 2 ** 32,
    );
    idle++;
    for (const candidate of growCandidates(growth, sample).slice(0, learning.rulesPerRound)) {
      const key = gistOf(candidate.conditions);
      const { conditions } = rules.get(key) ?? candidate;
      const sums = boosting.cover(conditions);
      const gain = gainOf(sums, ridge);
      if (sums.count < learning.minCount || gain < learning.minGain || rules.size === maxRules) continue;
      const rule = rules.get(key) ?? {
        conditions,
        weights: new Array<number>(classes).fill(0),
        count: sums.count,
        gain: 0,
      };
      rules.set(key, rule);
      rule.gain += gain;
      step(boosting, rule, sums, learning);
      idle = 0;
    }
  }
  return [...rules.values()];
}

/**
 * Boosts conjunctions under the softmax log loss. Each round searches a sample for candidates, then weighs the
 * best of them one after another on all rows. The first rule returned has no conditions; the rest go by gain.
 */
export function learnRules(
  data: LabelledTable,
  shapes: FeatureShape[],
  learning: Learning,
  random: Random,
): LearnedRule[] {
  return withArena((arena) => {
    const boosting = new Boosting(arena, data);
    const base = baseRule(boosting);
    const chosen = chooseRules(boosting, shapes, learning, random);
    return [base, ...chosen.sort((a, b) => b.gain - a.gain)].map((rule) => ({
      ...rule,
      weights: rounded(rule.weights),
    }));
  });
}

/** Weights for rules that are chosen already, by `passes` rounds of Newton steps on one rule after another. */
export function fitWeights(
  data: LabelledTable,
  antecedents: Condition[][],
  ridge: number,
  passes: number,
): number[][] {
  return withArena((arena) => {
    const boosting = new Boosting(arena, data);
    const rules = antecedents.map((conditions) => ({
      conditions,
      weights: new Array<number>(data.classes).fill(0),
    }));
    for (let pass = 0; pass < passes; pass++)
      for (const rule of rules)
        step(boosting, rule, boosting.cover(rule.conditions), { ridge, learningRate: 1 });
    return rules.map(({ weights }) => rounded(weights));
  });
}
