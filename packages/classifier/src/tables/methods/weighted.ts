// Boosted rules: every rule that matches a row adds its weights to the log-odds of the classes.
import { type BinnedRule, coveredLabels, scoreRows, strongestMatches } from '@portent/core-wasm';
import { indexOfLargest, leastCount, seededRandom } from '@portent/domain';
import { type Learning, learnRules } from '../../boosting/learn-rules.ts';
import { REASONS_PER_ROW } from '../../predict/result.ts';
import { classCounts, measure } from '../class-rules.ts';
import { binnedTable } from '../features.ts';
import type { ModelRule } from '../model.ts';
import { minSupportOf, type TrainOptions } from '../options.ts';
import { openSample } from '../selection.ts';
import type { BaseModel, ClassificationMethod, TrainingSet } from './method.ts';
import { singleSample } from './sampling.ts';

interface BoostedRules extends BaseModel {
  rules: ModelRule[];
  /** The log-odds of the classes before any rule. */
  intercept: number[];
}

/** Each round searches at most this many rows, so that the search costs the same on any large table. */
const SEARCH_ROWS = 8000;
/** Keeps the logarithm of a class's share finite. */
const MIN_SHARE = 1e-30;

/** Few rows need small steps among varied rules. Many rows can bear large steps, and need them to fit in so few rules. */
function learningFor(rows: number, options: TrainOptions): Learning {
  return {
    maxRules: options.maxRules,
    maxLength: options.maxLength ?? 4,
    minCount: Math.max(3, leastCount(minSupportOf(options), rows)),
    learningRate: options.learningRate ?? Math.min(1, 0.25 * Math.sqrt(Math.max(1, rows / 1000))),
    ridge: 5,
    minGain: 0.2,
    rulesPerRound: Math.min(4, Math.ceil(rows / 5000)),
    sampleRows: Math.min(SEARCH_ROWS, Math.ceil(rows * 0.35)),
    featureShare: 0.2,
  };
}

function learn({ sample, encoding: { bindings }, classes, options }: TrainingSet): BoostedRules {
  const { labels } = sample;
  const data = { ...binnedTable(bindings, openSample(sample), labels.length), labels, classes };
  const shapes = bindings.map(({ bins, by }) => ({ bins, isCategorical: !('cuts' in by) }));
  const [base, ...learned] = learnRules(
    data,
    shapes,
    learningFor(data.rows, options),
    seededRandom(options.seed),
  );
  const totals = classCounts(data.labels, data.classes);
  const counts = coveredLabels(data, learned);
  const rules = learned.map(({ conditions, weights, count: covered }, rule) => {
    const label = indexOfLargest(weights);
    const { count, support, confidence, chi2 } = measure(
      { items: [], label, count: counts[rule][label], covered },
      totals,
      data.rows,
    );
    return { conditions, label, count, support, confidence, chi2, group: 1, weights };
  });
  return { rules, intercept: base.weights };
}

function softmax(logOdds: number[]): number[] {
  const odds = logOdds.map((value) => Math.exp(value - Math.max(...logOdds)));
  return odds.map((value) => value / odds.reduce((sum, other) => sum + other));
}

export const weighted: ClassificationMethod<BoostedRules, BinnedRule[]> = {
  isFast: false,

  drawSamples: singleSample,

  learn,

  combine: ([{ rules, intercept }]) => ({ rules, fallback: softmax(intercept) }),

  /** The intercept comes last, as a rule without conditions. */
  compile: ({ rules, fallback }) => [
    ...rules.map(({ conditions, weights }) => ({ conditions, weights: weights! })),
    { conditions: [], weights: fallback.map((share) => Math.log(Math.max(share, MIN_SHARE))) },
  ],

  predict({ bindings, rules, fallback }, block, output) {
    const classes = fallback.length;
    const table = binnedTable(bindings, block, block[0].length);
    const probabilities = scoreRows(table, rules, classes);
    output.probabilities.set(probabilities);
    output.reasons.set(strongestMatches(table, rules.slice(0, -1), probabilities, classes, REASONS_PER_ROW));
  },
};
