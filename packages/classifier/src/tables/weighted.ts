import { coveredLabels, type LabelledTable } from '@portent/core-wasm';
import { indexOfLargest, leastCount, seededRandom } from '@portent/domain';
import { type Learning, learnRules } from '../boosting/learn-rules.ts';
import { classCounts, measure } from './class-rules.ts';
import type { Binding } from './features.ts';
import type { ModelRule } from './model.ts';
import { minSupportOf, type TrainOptions } from './options.ts';

const SEARCH_ROWS = 8000;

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

/** The rules, and the log-odds of the classes before any. */
export function learnWeighted(
  data: LabelledTable,
  bindings: Binding[],
  options: TrainOptions,
): { rules: ModelRule[]; base: number[] } {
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
  return { rules, base: base.weights };
}
