import { inlineRunner, runAnalysis } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { trainAnalysis } from '../train/analysis.ts';
import { predictAnalysis } from './analysis.ts';
import { modelOf, predict, tableOf } from './test-tables.ts';
import { predictViews } from './view.ts';

const column = (cell) => Array.from({ length: 120 }, (_, row) => cell(row));
const CLASSES = column((row) => (row % 2 ? 'a' : 'b'));
const is = (feature, bin) => ({ feature, low: bin, high: bin });
const labelsOf = ({ predictions }) => predictions.map(({ label }) => label).join('');

async function trained(cells, options = {}) {
  const table = await tableOf({ ...cells, class: CLASSES });
  return (await runAnalysis(trainAnalysis, { table }, options, inlineRunner)).model;
}

describe.each(['weighted', 'dac', 'bac', 'l3', 'cba'])('%s', (method) => {
  test('takes any spelling of a boolean for the one of training', async () => {
    const words = await trained({ member: column((row) => (row % 2 ? 'True' : 'False')) }, { method });
    const digits = await trained({ member: column((row) => row % 2) }, { method });
    for (const model of [words, digits]) {
      for (const member of [
        ['true', 'false'],
        ['YES', 'n'],
        [1, 0],
      ]) {
        const result = await predict(model, { member });
        expect([labelsOf(result), result.warnings]).toEqual(['ab', []]);
      }
    }
  });

  test('warns of new values, but not of rare ones or of another letter case', async () => {
    const colour = column((row) => (row === 0 ? 'teal' : row % 2 ? 'red' : 'blue'));
    const model = await trained({ colour }, { method, minSupport: 0.1 });
    expect((await predict(model, { colour: ['teal', 'RED', 'Blue', null] })).warnings).toEqual([]);
    expect((await predict(model, { colour: ['pink', 'mauve', 'mauve', 'red'] })).warnings).toEqual([
      expect.stringContaining('"colour" has 2 values that training never saw, in 3 rows, such as "mauve"'),
    ]);
  });
});

test('values that differed only in case in training stay apart, and a third spelling is new', async () => {
  const model = await trained({ size: column((row) => (row % 2 ? 'mb' : 'MB')) });
  const result = await predict(model, { size: ['mb', 'MB', 'Mb'] });
  expect(labelsOf(result).slice(0, 2)).toBe('ab');
  expect(result.warnings).toEqual([expect.stringContaining('"Mb"')]);
});

test('F beside M is no boolean', async () => {
  const model = await trained({ sex: column((row) => (row % 2 ? 'F' : 'M')) });
  expect((await predict(model, { sex: ['false', 'f'] })).warnings).toEqual([
    expect.stringContaining('1 value'),
  ]);
});

test('warns of text among numbers, and still reads the numbers', async () => {
  const model = await trained({ size: column((row) => (row % 2) * 100 + (row % 7)) });
  const result = await predict(model, { size: [103, 2, 'tall', 'tall'] });
  expect(labelsOf(result).slice(0, 2)).toBe('ab');
  expect(result.warnings).toEqual([expect.stringContaining('has text in 2 rows, such as "tall"')]);
});

test('a model that kept no rare values warns only of a column in which it knows nothing', async () => {
  const model = modelOf(
    {},
    {
      version: 1,
      features: [{ name: 'x', values: ['p'] }],
      rules: [{ conditions: [is(0, 0)], weights: [1, -1] }],
    },
  );
  expect((await predict(model, { x: ['p', 'q'] })).warnings).toEqual([]);
  expect((await predict(model, { x: ['q'] })).warnings).toEqual([
    expect.stringContaining('no value that the model names'),
  ]);
});

test('says how much each rule weighed, and why a class won without a rule', async () => {
  const model = modelOf(
    {},
    {
      fallback: [0.9, 0.1],
      features: ['p', 'q'].map((name) => ({ name, values: ['on'] })),
      rules: [
        { conditions: [is(0, 0)], label: 1, weights: [0, Math.log(2)] },
        { conditions: [is(1, 0)], label: 1, weights: [0, Math.log(5)] },
      ],
    },
  );
  const { predictions } = await predict(model, { p: ['on', 'on', null], q: ['on', null, null] });
  expect(predictions).toMatchObject([
    { label: 'b', weights: [1.609438, 0.693147], why: 'q is on (odds ×5.0); p is on (odds ×2.0)' },
    {
      label: 'a',
      weights: [-0.693147],
      why: 'no rule for class=a holds, but too little is against it, such as p is on (odds ÷2.0)',
    },
    { label: 'a', because: [], weights: [], why: 'no rule for class=b holds, and class=a is the default' },
  ]);
});

test('a short cut is given in full where it would be untrue of a predicted row', async () => {
  const seen = { least: 0, most: 90, isWhole: false, shortCuts: [10] };
  const model = modelOf(
    {},
    { features: [{ name: 'x', cuts: [10.25], seen }], rules: [{ conditions: [is(0, 0)], weights: [1, 0] }] },
  );
  expect((await predict(model, { x: [9, 11] })).predictions[0].why).toContain('x up to 10 ');
  expect((await predict(model, { x: [10.1] })).predictions[0].why).toContain('x up to 10.25 ');
});

test('the id is no feature, and goes beside each prediction in every format', async () => {
  const cells = { code: column((row) => (row % 2 ? '01' : '02')), noise: column((row) => row % 3) };
  expect((await trained(cells, { id: 'code', method: 'cba' })).features).toEqual([]);
  await expect(trained(cells, { id: 'class' })).rejects.toThrow(/also the label/);
  const inputs = { model: { source: 'model', saved: await trained(cells) }, table: await tableOf(cells) };
  const views = predictViews(
    (await runAnalysis(predictAnalysis, inputs, { id: 'code' }, inlineRunner)).predict,
  );
  expect([...views.csv()].map(([id]) => id)).toEqual(['code', ...cells.code]);
  expect([...views.json().predictions].map(({ id }) => id)).toEqual(cells.code);
  const lines = [...views.table()];
  expect(lines[3]).toMatch(/^02 +b /);
  expect(lines.length).toBeLessThan(24);
});
