import { type Analysis, idColumnOf, idOption, readIds } from '@portent/domain';
import { parseClassifier } from '../tables/model.ts';
import { classifyJob } from '../tables/prediction.ts';
import { isSmall } from '../tables/selection.ts';
import { surveyJob } from '../tables/survey.ts';
import { explain } from './explain.ts';
import { fitTable } from './fit-table.ts';
import { type Prediction, predictionsOf, type PredictResult } from './result.ts';

const predictOptions = {
  id: { ...idOption, description: 'a column to copy beside each prediction, exactly as written' },
};

export const predictAnalysis: Analysis<
  { model: 'model'; table: 'table' },
  typeof predictOptions,
  { predict: PredictResult },
  { predictions: Prediction[]; warnings: string[] }
> = {
  name: 'predict',
  inputs: { model: 'model', table: 'table' },
  options: predictOptions,
  jobs: [classifyJob, surveyJob],
  result: ({ predict }) => ({ predictions: [...predictionsOf(predict)], warnings: predict.warnings }),
  async run({ model: { saved, source }, table }, options, { executor }) {
    const model = parseClassifier(saved, source);
    const id = idColumnOf(table, options.id);
    const fitted = fitTable(model, table);
    const predicted = await executor.execute(classifyJob, {
      predictors: [fitted.predictor],
      batches: table.parts.map((part) => ({ predictor: 0, part })),
      small: isSmall(table),
    });
    const { requests } = fitted;
    const surveys = requests.length > 0 ? await executor.execute(surveyJob, { table, requests }) : [];
    const { features, warnings } = fitted.review(surveys);
    if (id >= 0 && !table.columns[id].values)
      warnings.push(
        'The ids were stored as numbers, which keep no leading zeros. Upload the table with --id to keep them as written.',
      );
    return {
      predict: {
        ...explain({ ...model, features }, predicted),
        idColumn: id < 0 ? null : table.columns[id].name,
        ids: id < 0 ? [] : await readIds(table, id, executor),
        warnings,
      },
    };
  },
};
