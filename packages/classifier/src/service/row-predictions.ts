import { Dictionary, fieldError, type TableData, type TablePart } from '@portent/domain';
import { loadModel, type Task } from '@portent/runtime/service';
import { explain } from '../predict/explain.ts';
import { fitTable } from '../predict/fit-table.ts';
import { type Prediction, predictionsOf } from '../predict/result.ts';
import { parseClassifier } from '../tables/model.ts';
import { predictPart } from '../tables/prediction.ts';
import { surveyPart } from '../tables/survey.ts';

type Rows = { cells: Record<string, string> }[];

const MAX_ROWS = 100_000;

/** Every cell is text here. Binding a model reads numbers from the columns where it needs them. */
function tableOf(rows: Rows): Pick<TableData, 'columns' | 'source'> & { part: TablePart } {
  const names = new Set(['']);
  for (const { cells } of rows) for (const name of Object.keys(cells)) names.add(name);
  const columns = [...names].map((name) => {
    const dictionary = new Dictionary();
    const codes = Int32Array.from(rows, ({ cells }) =>
      Object.hasOwn(cells, name) && cells[name].trim() !== ''
        ? dictionary.codeOf(cells[name].trim().normalize())
        : -1,
    );
    return { name, values: dictionary.texts, codes };
  });
  return { source: 'The request', columns, part: { ...columns.map(({ codes }) => codes) } };
}

export const predictRowsTask: Task<
  { model: string; rows: Rows },
  { model: string; predictions: Prediction[]; warnings: string[] }
> = {
  name: 'predict-rows',
  async run({ model: asked, rows }, context) {
    if (rows.length === 0 || rows.length > MAX_ROWS)
      throw fieldError('rows', `must have 1 to 100,000 entries; found ${rows.length}.`);
    const { name, model } = await loadModel(context, asked, parseClassifier);
    const table = tableOf(rows);
    const fitted = fitTable(model, table);
    const { features, warnings } = fitted.review(surveyPart(fitted.requests, table.part));
    const explained = explain({ ...model, features }, predictPart(fitted.predictor, table.part));
    const predictions = [...predictionsOf({ ...explained, idColumn: null, ids: [], warnings })];
    return { model: name, predictions, warnings };
  },
};
