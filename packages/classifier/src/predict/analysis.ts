import type { Analysis } from '@portent/domain';
import { wordRule } from '../tables/class-rule.ts';
import { describeRules, parseClassifier } from '../tables/model.ts';
import { classifyJob, predictorFor } from '../tables/prediction.ts';
import { isSmall } from '../tables/selection.ts';
import { type Prediction, predictionsOf, type PredictResult } from './result.ts';

export const predictAnalysis: Analysis<
  { model: 'model'; table: 'table' },
  Record<never, never>,
  { predict: PredictResult },
  { predictions: Prediction[] }
> = {
  name: 'predict',
  inputs: { model: 'model', table: 'table' },
  options: {},
  jobs: [classifyJob],
  result: ({ predict }) => ({ predictions: [...predictionsOf(predict)] }),
  async run({ model: { saved, source }, table }, _, { executor }) {
    const model = parseClassifier(saved, source);
    const batches = table.parts.map((part) => ({ predictor: 0, part }));
    const predicted = await executor.execute(classifyJob, {
      predictors: [predictorFor(model, table)],
      batches,
      small: isSmall(table),
    });
    return { predict: { classes: model.classes, ...predicted, rules: describeRules(model).map(wordRule) } };
  },
};
