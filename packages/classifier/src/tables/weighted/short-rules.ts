// Learns as few weighted rules as predict well: see "Weighted rules" in docs/methods.md.
import {
  type Arena,
  type BinnedRule,
  Boosting,
  type FeatureShape,
  type LabelledTable,
  withArena,
} from '@portent/core-wasm';
import { type Random, sum } from '@portent/domain';
import { rounded } from '../../boosting/learn-rules.ts';
import { GrowingModel, type Style } from './growing-model.ts';
import { bestOf, smallestGood, type Trial, validate } from './validation.ts';

export interface Limits {
  maxRules: number;
  /** Undefined leaves it to the style. */
  maxLength: number | undefined;
  minCount: number;
}

/** The accuracy of models with this many rules, on training rows that were held out from them. */
export interface SizeScore {
  rules: number;
  accuracy: number;
}

export interface ShortRules {
  /** The intercept, and then the others, those that weigh most first. */
  rules: BinnedRule[];
  sizes: SizeScore[];
  /** Whether the score was still improving when `maxRules` was reached. */
  isCapped: boolean;
}

/**
 * Noisy tables do best with short rules and small weights, and intricate ones with long rules and large weights. The
 * ridges are for two classes. With more, each class has less of the curvature, and so less of the ridge.
 */
const CAUTIOUS = { maxLength: 2, ridge: 20, lengthFactor: 0.9 };
const BOLD = { maxLength: 4, ridge: 4, lengthFactor: 0.95 };
const LEAST_RIDGE = 1;
/** For a table too small to hold any row out. */
const RULES_WITHOUT_VALIDATION = 3;
const FINAL_PASSES = 10;
/** A rule is dropped if its squared weights are less than this share of the mean rule's. */
const LEAST_STRENGTH = 0.02;

function stylesOf({ maxLength, minCount }: Limits, classes: number): Style[] {
  const ridgeOf = ({ ridge }: { ridge: number }): number => Math.max(LEAST_RIDGE, (2 * ridge) / classes);
  return [
    {
      ...CAUTIOUS,
      ridge: ridgeOf(CAUTIOUS),
      maxLength: Math.min(CAUTIOUS.maxLength, maxLength ?? Infinity),
      minCount,
    },
    { ...BOLD, ridge: ridgeOf(BOLD), maxLength: maxLength ?? BOLD.maxLength, minCount },
  ];
}

/** How much a rule moves the log-odds over all rows: the variance of its term, summed over the classes. */
function importanceOf({ conditions, weights }: BinnedRule, boosting: Boosting): number {
  const share = boosting.cover(conditions).count / boosting.data.rows;
  return share * (1 - share) * sum(weights.map((weight) => weight ** 2));
}

/** Fits the weights on all rows, drops the rules that later ones have made needless, and orders the rest. */
function finished(arena: Arena, data: LabelledTable, grown: BinnedRule[], ridge: number): BinnedRule[] {
  const boosting = new Boosting(arena, data);
  const shift = ({ conditions, weights }: BinnedRule, sign: number): void => {
    boosting.cover(conditions);
    boosting.add(weights.map((weight) => sign * weight));
  };
  for (const rule of grown) shift(rule, 1);
  boosting.refit(grown, ridge, FINAL_PASSES);
  const [intercept, ...others] = grown;
  const importances = new Map(others.map((rule) => [rule, importanceOf(rule, boosting)]));
  // A rule for a rare class covers few rows, so it is the size of the weights that says whether a rule is needed.
  const strengthOf = ({ weights }: BinnedRule): number => sum(weights.map((weight) => weight ** 2));
  const least = (LEAST_STRENGTH * sum(others.map(strengthOf))) / others.length;
  for (const rule of others.filter((rule) => strengthOf(rule) < least)) shift(rule, -1);
  const kept = [
    intercept,
    ...others
      .filter((rule) => strengthOf(rule) >= least)
      .sort((a, b) => importances.get(b)! - importances.get(a)!),
  ];
  if (kept.length < grown.length) boosting.refit(kept, ridge, FINAL_PASSES);
  return kept.map(({ conditions, weights }) => ({ conditions, weights: rounded(weights) }));
}

/** For each size, the style that did better at it. */
function sizeScores(trials: Trial[]): SizeScore[] {
  return [...new Set(trials.map(({ size }) => size))].map((size) => ({
    rules: size,
    accuracy: bestOf(trials.filter((trial) => trial.size === size)).accuracy,
  }));
}

function isStillImproving(trials: Trial[], chosen: Trial, maxRules: number): boolean {
  const halved = trials.filter(({ size }) => size <= maxRules / 2);
  const before = halved.length > 0 ? bestOf(halved).brier : Infinity;
  return chosen.size === maxRules && chosen.accuracy < 1 && before > chosen.brier + chosen.tolerance;
}

export function learnShortRules(
  data: LabelledTable,
  shapes: FeatureShape[],
  limits: Limits,
  random: Random,
): ShortRules {
  const styles = stylesOf(limits, data.classes);
  const trials = withArena((arena) => validate(arena, data, shapes, styles, limits.maxRules, random));
  const chosen = trials.length > 0 ? smallestGood(trials) : undefined;
  const style = chosen?.style ?? styles[0];
  const rules = withArena((arena) => {
    // The model of a single hold-out has seen so many rows that its rules are kept, and only their weights see the rest.
    if (chosen?.rules) return finished(arena, data, chosen.rules, style.ridge);
    const model = new GrowingModel(arena, data, shapes, style, random);
    model.growTo(chosen?.size ?? Math.min(limits.maxRules, RULES_WITHOUT_VALIDATION));
    return finished(arena, data, model.rules, style.ridge);
  });
  return {
    rules,
    sizes: sizeScores(trials),
    isCapped: chosen !== undefined && isStillImproving(trials, chosen, limits.maxRules),
  };
}
