import { inlineRunner, rangesOf, runAnalysis, seededRandom, storeInMemory } from '@portent/domain';
import { expect, test } from 'vitest';
import { predictAnalysis } from '../predict/analysis.ts';
import { predictionsOf } from '../predict/result.ts';
import { trainAnalysis } from '../train/analysis.ts';
import { describeModel, parseClassifier } from './model.ts';

const COLUMNS = ['a', 'b', 'c', 'class'].map((name) => ({ name, values: ['x', 'y', 'z'] }));
const CLASS = 3;

/** The class leans on a, and on b being missing. Some rows have no class. */
const random = seededRandom(3);
const ROWS = Array.from({ length: 600 }, () => {
  const [a, b, c] = [3, 4, 3].map((values) => 2 - Math.floor(values * random()));
  const label = Number(random() < (a === 0 || b < 0 ? 0.8 : 0.1));
  return [a, b, c, random() < 0.05 ? -1 : label];
});
const LABELLED = ROWS.filter((row) => row[CLASS] >= 0);

async function tableOf(rows) {
  const parts = rangesOf(rows.length, 250).map(({ start, end }) => rows.slice(start, end));
  const cellsOf = (part) => ({ ...COLUMNS.map((_, column) => Int32Array.from(part, (row) => row[column])) });
  return {
    source: 'the table',
    rows: rows.length,
    columns: COLUMNS,
    parts: await Promise.all(parts.map((part) => storeInMemory(cellsOf(part)))),
    partRows: parts.map(({ length }) => length),
  };
}

const train = async (options) =>
  runAnalysis(trainAnalysis, { table: await tableOf(ROWS) }, options, inlineRunner);

function holds(row, condition) {
  const [, name, relation, value] = /^(\w+)(=|!=| is missing| is not missing)(.*)$/.exec(condition);
  const cell = COLUMNS[0].values[row[COLUMNS.findIndex((column) => column.name === name)]];
  if (cell === undefined) return relation === ' is missing';
  return { '=': cell === value, '!=': cell !== value, ' is not missing': true }[relation] ?? false;
}

const rowsWith = (conditions) => LABELLED.filter((row) => conditions.every((each) => holds(row, each)));

test.each([
  { method: 'dac' },
  { method: 'dac', consolidation: 'product' },
  { method: 'bac' },
  { method: 'bac', models: 1, sampleShare: 0.5 },
  { method: 'cba', balance: true },
  { method: 'l3', balance: true },
  { method: 'weighted', balance: true },
])('%j shows the measures of all the training rows, also once it is saved', async (options) => {
  const { train: result, model } = await train(options);
  expect(result.rules.length).toBeGreaterThan(1);
  for (const { antecedent, consequent, count, support, confidence, chi2 } of result.rules) {
    const [both, left, right] = [[...antecedent, ...consequent], antecedent, consequent].map(
      (conditions) => rowsWith(conditions).length,
    );
    const rows = LABELLED.length;
    expect([count, support, confidence]).toEqual([both, both / rows, both / left]);
    expect(chi2).toBeCloseTo(
      (rows * (both * rows - left * right) ** 2) / (left * right * (rows - left) * (rows - right)),
      8,
    );
  }
  const reopened = describeModel(parseClassifier(JSON.parse(JSON.stringify(model)), 'model'));
  expect(reopened).toEqual({ ...result, warnings: [] });
});

test('DAC votes with the consolidated measures, as a model without a recount does', async () => {
  const { train: result, model } = await train({ method: 'dac' });
  const older = { ...model, version: 1, rules: model.rules.map((rule) => ({ ...rule, recount: undefined })) };
  const predict = async (saved) => {
    const inputs = { model: { source: 'model', saved }, table: await tableOf(ROWS) };
    const { predict: found } = await runAnalysis(predictAnalysis, inputs, {}, inlineRunner);
    return [...predictionsOf(found)].map(({ probabilities }) => probabilities);
  };
  expect(await predict(model)).toEqual(await predict(older));
  expect(result.rules.map(({ vote }) => vote)).toEqual(model.rules.map(({ confidence }) => confidence));
  expect(result.rules.some(({ vote, confidence }) => vote > confidence)).toBe(true);
  expect(describeModel(older).warnings).toEqual([expect.stringMatching(/of its samples/)]);
});
