import { inlineRunner, packLists, runAnalysis, storeInMemory } from '@portent/domain';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { evaluateAnalysis, testRows } from '../evaluate/analysis.ts';
import { predictAnalysis } from '../predict/analysis.ts';
import { predictionsOf } from '../predict/result.ts';
import { rocCurve, wilsonInterval } from '../scores/roc.ts';
import { trainAnalysis } from '../train/analysis.ts';
import { wordRule } from './class-rule.ts';
import { lazyPrune, mineClassRules, ranking } from './class-rules.ts';
import { capRules, consolidate } from './methods/dac.ts';
import { parseClassifier } from './model.ts';

const ITEMS = [0, 1, 2, 3, 4];
const dataOf = (rows, classes = 3) => ({
  ...packLists(rows.map(([items]) => items)),
  labels: Uint16Array.from(rows, ([, label]) => label),
  classes,
});
const someRows = fc.array(fc.tuple(fc.subarray(ITEMS), fc.integer({ min: 0, max: 2 })), {
  minLength: 1,
  maxLength: 100,
  size: 'max',
});
const holding = (rows, items) => rows.filter(([own]) => items.every((item) => own.includes(item)));
const countsOf = (rows) => [0, 1, 2].map((label) => rows.filter((row) => row[1] === label).length);
const brief = (rules) =>
  rules.map(({ items, label, count }) => `${items.toSorted()}>${label}:${count}`).sort();

const TOY = ['ABDE+', 'BCE-', 'ABDE+', 'ABCE-', 'ABCDE+', 'BCD-'].map((row) => [
  [...row.slice(0, -1)].map((item) => 'ABCDE'.indexOf(item)),
  Number(row.endsWith('-')),
]);

test("the dissertation's example gives AD => + and C => -, where plain mining gives 18 rules", () => {
  const bounds = { minCount: 2, minConfidence: 0.51, minChi2: 0, maxLength: Infinity };
  expect(capRules(dataOf(TOY, 2), bounds)).toMatchObject([
    { items: [0, 3], label: 0, support: 0.5, confidence: 1 },
    { items: [2], label: 1, support: 0.5, confidence: 0.75 },
  ]);
  expect(mineClassRules(dataOf(TOY, 2), bounds, 1000).rules).toHaveLength(18);
});

function capGrowthAsPrinted(rows, minCount) {
  const gini = (some) => 1 - countsOf(some).reduce((sum, count) => sum + (count / some.length) ** 2, 0);
  const gain = (some, all) => Math.round(1e9 * (some.length / all.length) * (gini(all) - gini(some)));
  const order = ITEMS.filter(
    (item) => holding(rows, [item]).length >= minCount && gain(holding(rows, [item]), rows) > 0,
  );
  order.sort((a, b) => gain(holding(rows, [b]), rows) - gain(holding(rows, [a]), rows));
  const below = (path, members) =>
    order.flatMap((item) => {
      const child = members.filter(
        ([own]) => order.filter((each) => own.includes(each))[path.length] === item,
      );
      if (child.length === 0 || gain(child, members) <= 0) return [];
      const items = [...path, item];
      const deeper = gini(child) === 0 ? [] : below(items, child);
      const label = countsOf(child).indexOf(Math.max(...countsOf(child)));
      const count = countsOf(holding(rows, items))[label];
      if (deeper.length > 0) return deeper;
      return count >= minCount && 2 * count >= holding(rows, items).length ? [{ items, label, count }] : [];
    });
  return below([], rows);
}

test('CAP-growth agrees with its pseudo-code', () => {
  const property = fc.property(someRows, fc.integer({ min: 1, max: 4 }), (rows, minCount) => {
    expect(
      brief(capRules(dataOf(rows), { minCount, minConfidence: 0.5, minChi2: 0, maxLength: Infinity })),
    ).toEqual(brief(capGrowthAsPrinted(rows, minCount)));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("L3's pruning agrees with its definition", () => {
  const property = fc.property(someRows, (rows) => {
    const ranked = mineClassRules(
      dataOf(rows),
      { minCount: 1, minConfidence: 0.4, minChi2: 0, maxLength: Infinity },
      1000,
    ).rules.sort(ranking('longer'));
    const levels = [[], []];
    let left = rows;
    for (const rule of ranked) {
      expect(rule.confidence).toBe(
        countsOf(holding(rows, rule.items))[rule.label] / holding(rows, rule.items).length,
      );
      const met = holding(left, rule.items);
      if (met.length === 0) levels[1].push(rule);
      if (countsOf(met)[rule.label] === 0) continue;
      levels[0].push(rule);
      left = left.filter((row) => !met.includes(row));
    }
    expect(lazyPrune(dataOf(rows), ranked)).toEqual(levels);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test.each([
  ['max', 0.8],
  ['min', 0.5],
  ['product', 0.4],
])('consolidation by %s', (how, confidence) => {
  const rule = { items: [1], label: 0, count: 1, support: 0.1, chi2: 4 };
  expect(
    consolidate(
      [
        { ...rule, confidence: 0.8 },
        { ...rule, confidence: 0.5 },
      ],
      how,
    ),
  ).toMatchObject([{ confidence }]);
});

test('AUROC counts a tie as half, and the interval is that of Wilson', () => {
  expect(rocCurve('x', Float64Array.of(0.9, 0.5), Float64Array.of(0.5, 0.1, 0.95)).auroc).toBe(3.5 / 6);
  expect(wilsonInterval(81, 263).map((end) => end.toFixed(4))).toEqual(['0.2553', '0.3662']);
});

test('folds share out every row once, and each class evenly', () => {
  const labels = Uint16Array.from({ length: 100 }, (_, row) => Number(row % 10 === 0));
  const folds = testRows({ labels, classes: ['a', 'b'], rows: Int32Array.from(labels.keys()) }, { seed: 1 });
  expect(folds.map((rows) => [rows.length, rows.filter((row) => labels[row]).length])).toEqual(
    Array(5).fill([20, 2]),
  );
  expect(new Set(folds.flatMap((rows) => [...rows])).size).toBe(100);
});

/** In `partCount` parts. A column of strings is coded, and null is missing. */
async function tableOf(cells, partCount = 1) {
  const columns = Object.entries(cells).map(([name, own]) => ({
    name,
    values: own.some((cell) => typeof cell === 'string') ? [...new Set(own.filter(Boolean))] : null,
  }));
  const arrays = columns.map(({ name, values }) =>
    values
      ? Int32Array.from(cells[name], (cell) => values.indexOf(cell))
      : Float64Array.from(cells[name], (cell) => cell ?? NaN),
  );
  const size = arrays[0].length / partCount;
  const parts = Array.from({ length: partCount }, (_, part) =>
    storeInMemory({ ...arrays.map((array) => array.subarray(part * size, (part + 1) * size)) }),
  );
  return {
    source: 'the table',
    rows: arrays[0].length,
    columns,
    parts: await Promise.all(parts),
    partRows: Array(partCount).fill(size),
  };
}

const column = (cell) => Array.from({ length: 300 }, (_, row) => cell(row));
const PLANTED = {
  colour: column((row) => ['red', 'green', 'blue'][row % 3]),
  size: column((row) => (row * 7) % 100),
  class: column((row) => (row % 3 === 0 ? 'x' : (row * 7) % 100 < 50 ? 'y' : 'z')),
};

describe.each(['weighted', 'dac', 'bac', 'l3', 'cba'])('%s', (method) => {
  const train = async (parts) =>
    runAnalysis(trainAnalysis, { table: await tableOf(PLANTED, parts) }, { method }, inlineRunner);
  const predict = async (model, cells) => {
    const inputs = {
      model: { source: 'model', saved: JSON.parse(JSON.stringify(model)) },
      table: await tableOf(cells),
    };
    return [...predictionsOf((await runAnalysis(predictAnalysis, inputs, {}, inlineRunner)).predict)];
  };

  test('finds a planted concept, however the table is cut into parts', async () => {
    expect(
      (await runAnalysis(evaluateAnalysis, { table: await tableOf(PLANTED) }, { method }, inlineRunner))
        .evaluate.accuracy,
    ).toBeGreaterThan(0.95);
    expect((await train(3)).model).toEqual((await train(1)).model);
  });

  test('predicts columns in another order, and says when no rule fires', async () => {
    const {
      model,
      train: { rules },
    } = await train(1);
    const [known, unseen, blank] = await predict(model, {
      size: [80, 10, null],
      other: [1, 2, 3],
      COLOUR: ['red', 'mauve', null],
    });
    expect(known.label).toBe('x');
    expect(rules.map(wordRule)).toContain(known.because[0]);
    expect(Object.values(unseen.probabilities).reduce((a, b) => a + b)).toBeCloseTo(1, 5);
    expect(blank.because).toEqual([]);
    // CBA leaves the last class to its default, and weighted rules have a fitted intercept. The others cover every row,
    // and so fall back on all of them.
    const shares = { cba: [0, 0, 1], weighted: model.fallback }[method] ?? [1 / 3, 1 / 3, 1 / 3];
    expect(Object.values(blank.probabilities)).toEqual(shares.map((share) => expect.closeTo(share, 5)));
    await expect(predict(model, { size: [1] })).rejects.toThrow(
      /lacks a column that the model needs: "colour"/,
    );
  });

  test('refuses a damaged model', async () => {
    const { model } = await train(1);
    const rules = [{ ...model.rules[0], conditions: [{ feature: 0, low: 200, high: 200 }] }];
    expect(() => parseClassifier({ ...model, rules }, 'model.json')).toThrow(
      /model.json is damaged: rules.0.conditions.0/,
    );
  });
});

test('DAC gives the classes without a rule the chance that the others are wrong', async () => {
  const rule = (bin, label, confidence) => ({
    conditions: [{ feature: bin, low: 0, high: 0 }],
    label,
    confidence,
    count: 1,
    support: 0.1,
    chi2: 9,
    group: 1,
  });
  const saved = {
    format: 'portent.classifier',
    version: 1,
    options: { method: 'dac', vote: 'mean' },
    label: 'class',
    classes: ['a', 'b', 'c'],
    rows: 10,
    fallback: [1, 0, 0],
    features: ['p', 'q'].map((name) => ({ name, values: ['yes'] })),
    rules: [rule(0, 1, 0.9), rule(1, 1, 0.7)],
  };
  const { predict } = await runAnalysis(
    predictAnalysis,
    { model: { source: 'model', saved }, table: await tableOf({ p: ['yes'], q: ['yes'] }) },
    {},
    inlineRunner,
  );
  expect([...predict.probabilities].map((share) => +share.toFixed(9))).toEqual([0.1, 0.8, 0.1]);
});
