// Small tables and models for the tests of prediction.
import { inlineRunner, runAnalysis, storeInMemory, type TableData, type TablePart } from '@portent/domain';
import { predictAnalysis } from './analysis.ts';

export type Cells = Record<string, (string | number | null)[]>;

/** A column with any text is one of texts. Null and the empty text are missing. */
export async function tableOf(cells: Cells): Promise<TableData> {
  const columns = Object.entries(cells).map(([name, own]) => {
    const texts = own.filter((cell) => cell !== null && cell !== '');
    return {
      name,
      values: texts.some((cell) => typeof cell === 'string') ? [...new Set(texts.map(String))] : null,
    };
  });
  const arrays = columns.map(({ name, values }) =>
    values
      ? Int32Array.from(cells[name], (cell) => values.indexOf(String(cell)))
      : Float64Array.from(cells[name], (cell) => (typeof cell === 'number' ? cell : NaN)),
  );
  const rows = arrays[0].length;
  return {
    source: 'the table',
    rows,
    columns,
    parts: [await storeInMemory<TablePart>({ ...arrays })],
    partRows: [rows],
  };
}

/** A saved model. Each rule gives only what matters of it. */
export function modelOf(options: object, { rules, ...rest }: { rules: object[] }): object {
  const plain = { label: 0, count: 1, support: 0.1, confidence: 0.9, chi2: 9, group: 1 };
  return {
    format: 'portent.classifier',
    version: 2,
    options,
    label: 'class',
    classes: ['a', 'b'],
    rows: 10,
    fallback: [0.5, 0.5],
    ...rest,
    rules: rules.map((rule) => ({ ...plain, ...rule })),
  };
}

export async function predict(
  model: object,
  cells: Cells,
): Promise<ReturnType<typeof predictAnalysis.result>> {
  const saved: unknown = JSON.parse(JSON.stringify(model));
  const inputs = { model: { source: 'model', saved }, table: await tableOf(cells) };
  return predictAnalysis.result(await runAnalysis(predictAnalysis, inputs, {}, inlineRunner));
}
