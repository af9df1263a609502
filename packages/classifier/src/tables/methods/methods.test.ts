import { inlineRunner, runAnalysis, seededRandom, storeInMemory } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { predictAnalysis } from '../../predict/analysis.ts';
import { predictionsOf } from '../../predict/result.ts';
import { trainAnalysis } from '../../train/analysis.ts';
import { bac } from './bac.ts';
import { dac } from './dac.ts';

// A row is written as its items and then its class: "AC+" has A=y and C=y, no other cell, and the class +.
const ITEMS = [...'ABCDE'];
const CLASSES = [...'+-'];

async function tableOf(rows) {
  const cells = [
    ...ITEMS.map((item) => Int32Array.from(rows, (row) => (row.includes(item) ? 0 : -1))),
    Int32Array.from(rows, (row) => CLASSES.indexOf(row.at(-1))),
  ];
  return {
    source: 'the table',
    rows: rows.length,
    columns: [...ITEMS.map((name) => ({ name, values: ['y'] })), { name: 'class', values: CLASSES }],
    parts: [await storeInMemory({ ...cells })],
    partRows: [rows.length],
  };
}

async function train(rows, options) {
  return runAnalysis(trainAnalysis, { table: await tableOf(rows) }, options, inlineRunner);
}

async function predict(saved, rows) {
  const inputs = { model: { source: 'model', saved }, table: await tableOf(rows) };
  const predictions = predictionsOf((await runAnalysis(predictAnalysis, inputs, {}, inlineRunner)).predict);
  return Array.from(predictions, ({ label, probabilities, because }) => ({ label, probabilities, because }));
}

/** The rules of one group, written as rows are. */
function rulesIn({ train: { rules } }, group = 1) {
  return rules
    .filter((rule) => rule.group === group)
    .map(({ antecedent, consequent }) => antecedent.map(([item]) => item).join('') + consequent[0].at(-1));
}

/** A saved model whose rules have one item each. */
function modelOf(options, rules) {
  return {
    format: 'portent.classifier',
    version: 1,
    options,
    label: 'class',
    classes: CLASSES,
    rows: 10,
    fallback: [0.25, 0.75],
    features: ITEMS.map((name) => ({ name, values: ['y'] })),
    rules: rules.map(([[item, label], measures]) => ({
      conditions: [{ feature: ITEMS.indexOf(item), low: 0, high: 0 }],
      label: CLASSES.indexOf(label),
      ...{ count: 1, support: 0.1, confidence: 1, chi2: 9, group: 1 },
      ...measures,
    })),
  };
}

const matches = (rule, row) => [...rule.slice(0, -1)].every((item) => row.includes(item));
const inClass = (rows, label) => rows.filter((row) => row.endsWith(label)).length;

describe('against the definitions, on small random tables', () => {
  const THRESHOLDS = { minSupport: 0.1, minConfidence: 0.6, minChi2: 0.5 };
  const tables = Array.from({ length: 40 }, (_, seed) => {
    const random = seededRandom(seed);
    return Array.from(
      { length: 20 },
      () => ITEMS.filter(() => random() < 0.5).join('') + CLASSES[Number(random() < 0.5)],
    );
  });

  /** Every rule that meets the thresholds, by confidence, support, length and name. */
  function rankedRules(rows, lengthOrder) {
    const itemsets = ITEMS.reduce((sets, item) => [...sets, ...sets.map((set) => set + item)], ['']).slice(1);
    return itemsets
      .flatMap((itemset) => CLASSES.map((label) => itemset + label))
      .map((rule) => {
        const covered = rows.filter((row) => matches(rule, row));
        // The 2x2 table of antecedent against class.
        const a = inClass(covered, rule.at(-1));
        const b = covered.length - a;
        const c = inClass(rows, rule.at(-1)) - a;
        const d = rows.length - a - b - c;
        const chi2 = (rows.length * (a * d - b * c) ** 2) / ((a + b) * (c + d) * (a + c) * (b + d));
        return { rule, count: a, confidence: a / (a + b), chi2 };
      })
      .filter(({ count, confidence, chi2 }) => count >= 2 && confidence >= 0.6 && chi2 >= 0.5)
      .sort(
        (x, y) =>
          y.confidence - x.confidence ||
          y.count - x.count ||
          lengthOrder * (x.rule.length - y.rule.length) ||
          (x.rule < y.rule ? -1 : 1),
      )
      .map(({ rule }) => rule);
  }

  function coverDatabase(rows, rules) {
    const used = [];
    const unused = [];
    let remaining = rows;
    for (const rule of rules) {
      const covered = remaining.filter((row) => matches(rule, row));
      if (covered.length === 0) unused.push(rule);
      if (inClass(covered, rule.at(-1)) === 0) continue;
      used.push(rule);
      remaining = remaining.filter((row) => !matches(rule, row));
    }
    return { used, unused };
  }

  const uncoveredBy = (rules, rows) => rows.filter((row) => !rules.some((rule) => matches(rule, row)));

  function totalErrors(rules, rows) {
    const wrong = rows.filter(
      (row) => rules.find((rule) => matches(rule, row))?.endsWith(row.at(-1)) === false,
    );
    return wrong.length + Math.min(...CLASSES.map((label) => inClass(uncoveredBy(rules, rows), label)));
  }

  test('CBA ranks, covers the database, cuts at the least error and defaults to the rows that remain', async () => {
    for (const rows of tables) {
      const { used } = coverDatabase(rows, rankedRules(rows, 1));
      const errors = Array.from({ length: used.length + 1 }, (_, length) =>
        totalErrors(used.slice(0, length), rows),
      );
      const kept = used.slice(0, errors.indexOf(Math.min(...errors)));
      const uncovered = uncoveredBy(kept, rows);
      const rest = uncovered.length > 0 ? uncovered : rows;
      const trained = await train(rows, { method: 'cba', ...THRESHOLDS });
      expect(rulesIn(trained)).toEqual(kept);
      expect(trained.train.fallback).toEqual(CLASSES.map((label) => inClass(rest, label) / rest.length));
    }
  });

  test('L3 ranks longer rules first, and keeps as its second level the unused ones that can still answer', async () => {
    for (const rows of tables) {
      const { used, unused } = coverDatabase(rows, rankedRules(rows, -1));
      const trained = await train(rows, { method: 'l3', ...THRESHOLDS });
      expect(rulesIn(trained, 1)).toEqual(used);
      expect(rulesIn(trained, 2)).toEqual(uncoveredBy(used, unused));
    }
  });

  test("a model of BAC is L3's first level", async () => {
    for (const rows of tables) {
      const trained = await train(rows, { method: 'bac', models: 1, ...THRESHOLDS });
      expect(trained.train.rules).toHaveLength(rulesIn(trained).length);
      expect(rulesIn(trained)).toEqual(coverDatabase(rows, rankedRules(rows, -1)).used);
    }
  });

  test("DAC's --coverage keeps the rules that database coverage uses", async () => {
    let dropped = 0;
    for (const rows of tables) {
      const options = { method: 'dac', models: 1, minChi2: 0 };
      const all = rulesIn(await train(rows, options));
      const { used } = coverDatabase(rows, all);
      expect(rulesIn(await train(rows, { ...options, coverage: true }))).toEqual(used);
      dropped += all.length - used.length;
    }
    expect(dropped).toBeGreaterThan(0);
  });
});

test("L3's second level answers when the first does not", async () => {
  // AB+, A+ and B+ all have confidence 1 and the same support. AB+ is longest, and leaves the others no row.
  const trained = await train(['AB+', 'AB+', 'C-', 'C-', 'C-'], { method: 'l3' });
  expect([rulesIn(trained, 1), rulesIn(trained, 2)]).toEqual([
    ['C-', 'AB+'],
    ['A+', 'B+'],
  ]);
  expect(await predict(trained.model, ['A', 'AC', 'D'])).toEqual([
    { label: '+', probabilities: { '+': 1, '-': 0 }, because: ['A=y => class=+'] },
    { label: '-', probabilities: { '+': 0, '-': 1 }, because: ['C=y => class=-'] },
    { label: '-', probabilities: { '+': 0.4, '-': 0.6 }, because: [] },
  ]);
});

describe('ensembles', () => {
  const SEPARABLE = [...Array(30).fill('A+'), ...Array(30).fill('B-')];

  test.each([
    ['BAC', 'with', bac, true],
    ['DAC', 'without', dac, false],
  ])('%s draws ten different samples, %s replacement', (_name, _how, method, repeats) => {
    const rows = Int32Array.from({ length: 200 }, (_, row) => row);
    const samples = method.drawSamples(rows, { sampleShare: 0.4 }, seededRandom(1));
    expect(samples.map((sample) => [sample.length, new Set(sample).size < 80])).toEqual(
      Array(10).fill([80, repeats]),
    );
    expect(new Set(samples.map(String)).size).toBe(10);
  });

  test('BAC keeps each of its models apart', async () => {
    const trained = await train(SEPARABLE, { method: 'bac', models: 3 });
    expect([1, 2, 3].map((model) => rulesIn(trained, model).sort())).toEqual(Array(3).fill(['A+', 'B-']));
  });

  test('each model of BAC has one vote, cast by its first matching rule, or abstains', async () => {
    const model = modelOf({ method: 'bac' }, [
      ['A+', { group: 1 }],
      ['B+', { group: 1 }],
      ['A-', { group: 2, confidence: 0.5 }],
      ['C+', { group: 2 }],
      ['B-', { group: 3, confidence: 0.5 }],
    ]);
    expect(await predict(model, ['ABC', 'C', 'D'])).toEqual([
      {
        label: '-',
        probabilities: { '+': 1 / 3, '-': 2 / 3 },
        because: ['A=y => class=-', 'B=y => class=-'],
      },
      { label: '+', probabilities: { '+': 1, '-': 0 }, because: ['C=y => class=+'] },
      { label: '-', probabilities: { '+': 0.25, '-': 0.75 }, because: [] },
    ]);
  });

  test('DAC consolidates the rules of all its models', async () => {
    // Each of the three models sees every row, and gives each rule a support of 1/2.
    const { train: result, model } = await train(SEPARABLE, {
      method: 'dac',
      models: 3,
      sampleShare: 1,
      consolidation: 'product',
    });
    expect(model.rules.map(({ support }) => support)).toEqual([1 / 8, 1 / 8]);
    expect(result.rules.map(({ support }) => support)).toEqual([1 / 2, 1 / 2]);
  });

  test.each([
    ['max', 'confidence', 0.9 / (0.9 + 0.6)],
    ['min', 'confidence', 0.5 / (0.5 + 0.6)],
    ['mean', 'confidence', 0.7 / (0.7 + 0.6)],
    ['max', 'rarity', 0.8 / (0.8 + 0.9)],
  ])('DAC votes by the %s of %s', async (vote, voteBy, expected) => {
    const model = modelOf({ method: 'dac', vote, voteBy }, [
      ['A+', { confidence: 0.9, support: 0.4 }],
      ['C-', { confidence: 0.6, support: 0.1 }],
      ['B+', { confidence: 0.5, support: 0.2 }],
    ]);
    const [{ probabilities }] = await predict(model, ['ABC']);
    expect(probabilities['+']).toBeCloseTo(expected, 12);
  });

  test('--balance samples the majority class down to the size of the other', async () => {
    const { train: result, model } = await train(SEPARABLE.slice(0, 40), {
      method: 'dac',
      models: 1,
      balance: true,
    });
    expect(model.rules.map(({ count }) => count)).toEqual([10, 10]);
    expect(result.rules.map(({ count }) => count)).toEqual([30, 10]);
  });
});
