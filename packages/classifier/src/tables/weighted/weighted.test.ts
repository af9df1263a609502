import { Boosting, withArena } from '@portent/core-wasm';
import { dataRefOf, inlineRunner, quantileCuts, runAnalysis, seededRandom } from '@portent/domain';
import { expect, test } from 'vitest';
import { evaluateAnalysis } from '../../evaluate/analysis.ts';
import { predictAnalysis } from '../../predict/analysis.ts';
import { predictionsOf } from '../../predict/result.ts';
import { trainAnalysis } from '../../train/analysis.ts';

/** A table from a function that gives each row's cells by column. Null is an empty cell. */
function tableOf(count, rowAt) {
  const random = seededRandom(5);
  const rows = Array.from({ length: count }, (_, row) => rowAt(row, random));
  const columns = Object.keys(rows[0]).map((name) => {
    const cells = rows.map((row) => row[name]);
    if (cells.every((cell) => typeof cell !== 'string'))
      return { name, values: null, cells: Float64Array.from(cells, (cell) => cell ?? NaN) };
    const values = [...new Set(cells.filter((cell) => cell !== null))];
    return { name, values, cells: Int32Array.from(cells, (cell) => values.indexOf(cell)) };
  });
  return {
    source: 'The table',
    rows: count,
    columns: columns.map(({ name, values }) => ({ name, values })),
    parts: [dataRefOf({ ...columns.map(({ cells }) => cells) })],
    partRows: [count],
  };
}

const train = (table, options = {}) => runAnalysis(trainAnalysis, { table }, options, inlineRunner);
const evaluate = async (table, options = {}) =>
  (await runAnalysis(evaluateAnalysis, { table }, options, inlineRunner)).evaluate;
const coin = (random) => (random() < 0.5 ? 'heads' : 'tails');

test('refitted weights are those at which the gradient of the penalised log loss vanishes', () => {
  const random = seededRandom(1);
  const [rows, classes, ridge] = [300, 3, 2];
  const bins = Uint8Array.from({ length: 2 * rows }, () => 4 * random());
  const labels = Uint16Array.from({ length: rows }, (_, row) =>
    random() < 0.6 ? bins[row] % 3 : 3 * random(),
  );
  const antecedents = [
    [],
    [{ feature: 0, low: 0, high: 1 }],
    [
      { feature: 0, low: 1, high: 2 },
      { feature: 1, low: 1, high: 3 },
    ],
  ];
  const rules = antecedents.map((conditions) => ({ conditions, weights: [0, 0, 0] }));
  withArena((arena) =>
    new Boosting(arena, { rows, features: 2, bins, labels, classes }).refit(rules, ridge, 300),
  );
  const meets = ({ conditions }, row) =>
    conditions.every(
      ({ feature, low, high }) => bins[feature * rows + row] >= low && bins[feature * rows + row] <= high,
    );
  for (const rule of rules) {
    const covered = [...labels.keys()].filter((row) => meets(rule, row));
    const fading = 1 + ((Math.hypot(...rule.weights) ** 2 / 2) * covered.length) / (covered.length + 300);
    const gradient = rule.weights.map((weight) =>
      rule.conditions.length > 0 ? (ridge * weight) / fading : 0,
    );
    for (const row of covered) {
      const odds = [0, 1, 2].map((label) =>
        Math.exp(rules.reduce((total, other) => total + (meets(other, row) ? other.weights[label] : 0), 0)),
      );
      for (const label of [0, 1, 2])
        gradient[label] += odds[label] / (odds[0] + odds[1] + odds[2]) - Number(label === labels[row]);
    }
    expect(gradient).toEqual(Array(3).fill(expect.closeTo(0, 1)));
  }
});

test('where one rule is enough there is one, and ids are left out with a warning', async () => {
  const table = tableOf(500, (row, random) => {
    const side = coin(random);
    return {
      CustomerId: 1000 + row,
      name: `person ${row}`,
      side,
      age: Math.round(80 * random()),
      class: side === 'heads' ? 'won' : 'lost',
    };
  });
  const { train: result } = await train(table);
  expect(result.rules.map(({ antecedent }) => antecedent)).toEqual([[expect.stringMatching(/^side=/)]]);
  expect(result.warnings).toEqual([expect.stringContaining('"CustomerId", "name" look like ids')]);
});

test('a measurement whose values all differ is no id', async () => {
  const table = tableOf(60, (row) => ({ depth: row, class: row < 30 ? 'shallow' : 'deep' }));
  const { rules, warnings } = (await train(table)).train;
  expect([rules[0].antecedent, warnings]).toEqual([[expect.stringMatching(/^depth.+29\.5$/)], []]);
});

test('a limit of one rule keeps the one that matters, and a limit that binds is named', async () => {
  const table = tableOf(1000, (_, random) => {
    const [a, b, c] = [coin(random), coin(random), coin(random)];
    return { a, b, c, class: a === 'heads' || (b === 'heads' && c === 'heads') ? 'yes' : 'no' };
  });
  expect((await train(table, { maxRules: 1 })).train).toMatchObject({
    rules: [{ antecedent: [expect.stringMatching(/^a=/)] }],
    warnings: [expect.stringContaining('limit of 1 rule (--max-rules)')],
  });
  const { accuracy, ruleCount, sizes, warnings } = await evaluate(table);
  expect([accuracy, warnings]).toEqual([1, []]);
  expect(ruleCount).toBeLessThanOrEqual(4);
  // With a alone, the eighth of the rows that b and c decide are wrong.
  expect(sizes[0]).toEqual({ rules: 1, accuracy: expect.closeTo(0.875, 1) });
});

test.each([
  ['numbers', (random) => Math.round(100 * random())],
  ['texts', coin],
])('that a cell of %s is missing is a condition, also in a saved model', async (_, valueOf) => {
  const rowAt = (row, random) => ({
    income: row % 3 === 0 ? null : valueOf(random),
    class: row % 3 === 0 ? 'left' : 'stayed',
  });
  const table = tableOf(150, rowAt);
  const { train: result, model } = await train(table);
  expect(result.rules[0].antecedent).toEqual([expect.stringMatching(/^income is (not )?missing$/)]);
  const inputs = {
    table: tableOf(3, rowAt),
    model: { source: 'The model', saved: JSON.parse(JSON.stringify(model)) },
  };
  const { predict } = await runAnalysis(predictAnalysis, inputs, {}, inlineRunner);
  expect([...predictionsOf(predict)].map(({ label }) => label)).toEqual(['left', 'stayed', 'stayed']);
});

test('a value that dominates at either end has a bin to itself, and the others share the rest', async () => {
  const few = [1, 2, 3, 4, 5, 6];
  expect(quantileCuts(Float64Array.from([...few, ...Array(94).fill(999)]), 4)).toEqual([2, 4, 6]);
  expect(quantileCuts(Float64Array.from([...Array(94).fill(0), ...few]), 4)).toEqual([0, 2, 4]);
  const table = tableOf(3000, (row) => ({
    wait: row % 100 === 0 ? row / 100 : 365,
    class: row % 100 === 0 ? 'called' : 'never',
  }));
  expect((await evaluate(table)).accuracy).toBe(1);
});

test('many classes get more than 200 rules if they need them', async () => {
  const table = tableOf(2500, (_, random) => {
    const [x, y] = [random(), random()];
    return { x, y, class: `band ${Math.floor(8 * ((x + y) % 1))}` };
  });
  expect((await train(table)).train.rules.length).toBeGreaterThan(200);
});

test('a label that is a measurement is named as a number', async () => {
  const table = tableOf(60, (row) => ({ rooms: row % 5, rent: 400.5 + row }));
  expect((await train(table, { label: 'rent' })).train.warnings[0]).toMatch(
    /"rent" has 60 values.*seems to be a number/,
  );
});
