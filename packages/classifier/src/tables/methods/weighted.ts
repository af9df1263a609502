// Weighted rules: every rule that matches a row adds its weights to the log-odds of the classes.
import {
  type BinnedRule,
  type Condition,
  coveredLabels,
  type FeatureShape,
  type LabelledTable,
  scoreRows,
  strongestMatches,
} from '@portent/core-wasm';
import { indexOfLargest, leastCount, type Random, seededRandom } from '@portent/domain';
import { learnRules } from '../../boosting/learn-rules.ts';
import { REASONS_PER_ROW } from '../../predict/result.ts';
import { classCounts, measure } from '../class-rules.ts';
import { binnedTable } from '../features.ts';
import type { ModelRule } from '../model.ts';
import { maxRulesOf, minSupportOf } from '../options.ts';
import { openSample } from '../selection.ts';
import { withMissingIndicators } from '../weighted/missing-cells.ts';
import { learnShortRules, type Limits, type ShortRules } from '../weighted/short-rules.ts';
import type { BaseModel, ClassificationMethod, TrainingSet } from './method.ts';
import { singleSample } from './sampling.ts';

interface WeightedRules extends BaseModel {
  rules: ModelRule[];
  /** The log-odds of the classes before any rule. */
  intercept: number[];
}

/** Each round searches at most this many rows, so that the search costs the same on any large table. */
const SEARCH_ROWS = 8000;
const MIN_RULE_ROWS = 3;
/** Keeps the logarithm of a class's share finite. */
const MIN_SHARE = 1e-30;

/** With a learning rate, rules are boosted by steps of that size up to the limit, and never refitted. */
function boostRules(
  data: LabelledTable,
  shapes: FeatureShape[],
  limits: Limits,
  learningRate: number,
  random: Random,
): ShortRules {
  const learning = {
    ...limits,
    maxLength: limits.maxLength ?? 4,
    learningRate,
    ridge: 5,
    minGain: 0.2,
    rulesPerRound: Math.min(4, Math.ceil(data.rows / 5000)),
    sampleRows: Math.min(SEARCH_ROWS, Math.ceil(data.rows * 0.35)),
    featureShare: 0.2,
  };
  return { rules: learnRules(data, shapes, learning, random), sizes: [], isCapped: false };
}

/** Of two values, "not the one" reads better as "the other". `hasThird` says whether training saw any further value. */
function plainly(condition: Condition, { bins }: FeatureShape, hasThird: () => boolean): Condition {
  const { feature, except } = condition;
  if (
    bins !== 3 ||
    except === undefined ||
    except > 1 ||
    condition.low > 0 ||
    condition.high < 2 ||
    hasThird()
  )
    return condition;
  return { feature, low: 1 - except, high: 1 - except };
}

function learn({ sample, encoding: { bindings }, classes, options }: TrainingSet): WeightedRules {
  const { labels } = sample;
  const table = { ...binnedTable(bindings, openSample(sample), labels.length), labels, classes };
  const { data, shapes, restore } = withMissingIndicators(
    table,
    bindings.map(({ bins, by }) => ({ bins, isCategorical: !('cuts' in by) })),
  );
  const limits = {
    maxRules: maxRulesOf(options, classes),
    maxLength: options.maxLength,
    minCount: Math.max(MIN_RULE_ROWS, leastCount(minSupportOf(options), data.rows)),
  };
  const random = seededRandom(options.seed);
  const {
    rules: [base, ...learned],
    sizes,
    isCapped,
  } = options.learningRate
    ? boostRules(data, shapes, limits, options.learningRate, random)
    : learnShortRules(data, shapes, limits, random);
  const hasBin = (feature: number, bin: number): boolean =>
    table.bins.subarray(feature * table.rows, (feature + 1) * table.rows).includes(bin);
  const totals = classCounts(labels, classes);
  const counts = coveredLabels(data, learned);
  const rules = learned.map(({ conditions, weights }, rule) => {
    const label = indexOfLargest(weights);
    const covered = counts[rule].reduce((total, count) => total + count);
    const { count, support, confidence, chi2 } = measure(
      { items: [], label, count: counts[rule][label], covered },
      totals,
      data.rows,
    );
    return {
      conditions: restore(conditions).map((each) =>
        plainly(each, shapes[each.feature], () => hasBin(each.feature, 2)),
      ),
      label,
      count,
      support,
      confidence,
      chi2,
      group: 1,
      weights,
    };
  });
  return { rules, intercept: base.weights, sizes, isCapped };
}

function softmax(logOdds: number[]): number[] {
  const odds = logOdds.map((value) => Math.exp(value - Math.max(...logOdds)));
  return odds.map((value) => value / odds.reduce((sum, other) => sum + other));
}

/** The log-odds of the classes before any rule. */
export function interceptOf(fallback: number[]): number[] {
  return fallback.map((share) => Math.log(Math.max(share, MIN_SHARE)));
}

export const weighted: ClassificationMethod<WeightedRules, BinnedRule[]> = {
  isFast: false,

  drawSamples: singleSample,

  learn,

  combine: ([{ rules, intercept }]) => ({ rules, fallback: softmax(intercept) }),

  /** The intercept comes last, as a rule without conditions. */
  compile: ({ rules, fallback }) => [
    ...rules.map(({ conditions, weights }) => ({ conditions, weights: weights! })),
    { conditions: [], weights: interceptOf(fallback) },
  ],

  predict({ bindings, rules, fallback }, block, output) {
    const classes = fallback.length;
    const table = binnedTable(bindings, block, block[0].length);
    const probabilities = scoreRows(table, rules, classes);
    output.probabilities.set(probabilities);
    output.reasons.set(strongestMatches(table, rules.slice(0, -1), probabilities, classes, REASONS_PER_ROW));
  },
};
