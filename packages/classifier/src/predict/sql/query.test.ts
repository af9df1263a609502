import { inlineRunner, runAnalysis, seededRandom } from '@portent/domain';
import initSqlJs from 'sql.js';
import { expect, test } from 'vitest';
import { parseClassifier } from '../../tables/model.ts';
import { trainAnalysis } from '../../train/analysis.ts';
import { modelOf, predict, tableOf } from '../test-tables.ts';
import { modelQuery } from './query.ts';

const { Database } = await initSqlJs();
const TABLE = 'my "rows"; --';
const quoted = (name) => `"${name.replaceAll('"', '""')}"`;
const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const is = (feature, bin) => ({ feature, low: bin, high: bin });

function query(model, cells, { id, type = '' } = {}) {
  const database = new Database();
  const names = Object.keys(cells);
  database.run(`CREATE TABLE ${quoted(TABLE)} (${names.map((name) => `${quoted(name)} ${type}`).join()})`);
  const insert = database.prepare(`INSERT INTO ${quoted(TABLE)} VALUES (${names.map(() => '?').join()})`);
  for (const row of cells[names[0]].keys()) insert.run(names.map((name) => cells[name][row]));
  try {
    return database.exec(modelQuery(parseClassifier(model, 'model'), { table: TABLE, id }))[0];
  } finally {
    database.close();
  }
}

/** Gives the labels, once they are found to be those of `predict`. */
async function sameLabels(model, cells, options) {
  const labels = (await predict(model, cells)).predictions.map(({ label }) => label);
  expect(query(model, cells, options).values.flat()).toEqual(labels);
  return labels;
}

const VALUES = ["it's", 'say "hi"', 'two\nlines', '-- no', 'École', '東京', 'a\\b', '%'];
const LABELS = ["o'k", 'né\n--', '"x"'];

function awkwardRows(seed, values) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const rows = times(300, () => {
    const text = pick([...values, null, '']);
    const number = random() < 0.15 ? pick([null, '']) : Math.round(random() * 200 - 100) / 8;
    const flag = pick(['True', 'False']);
    const label = values.indexOf(text) % 2 ? Number(number > 2 || flag === 'True') : 2;
    return [text, number, flag, random() < 0.1 ? pick(LABELS) : LABELS[number === null ? 0 : label]];
  });
  const names = ['a "b"\n-- c', "größe's", 'score_1', 'class'];
  return Object.fromEntries(names.map((name, column) => [name, rows.map((row) => row[column])]));
}

test.each([
  { method: 'weighted' },
  { method: 'dac' },
  { method: 'dac', vote: 'min' },
  { method: 'dac', vote: 'mean', voteBy: 'rarity' },
  { method: 'bac' },
  { method: 'l3' },
  { method: 'cba' },
])('%o gives the labels of predict, with awkward names and values', async (options) => {
  const table = await tableOf(awkwardRows(1, VALUES));
  const { model } = await runAnalysis(trainAnalysis, { table }, options, inlineRunner);
  const cells = awkwardRows(2, [...VALUES, 'new', "IT'S", 'ÉCOLE', 'école']);
  cells.score_1 = cells.score_1.map((flag, row) => (row % 3 ? flag : { True: 'yes', False: 0 }[flag]));
  cells["größe's"][0] = 'oops';
  expect(new Set(await sameLabels(model, cells)).size).toBe(3);
  await sameLabels(model, cells, { type: 'TEXT' });
});

const SWITCHES = ['p', 'q'].map((name) => ({ name, values: ['on'] }));
const BOTH_WAYS = { p: ['on', 'on', null, null], q: ['on', null, 'on', null] };

test.each([
  ['weighted', { weights: [-0.3, 0.3] }, { weights: [0.3, -0.3] }],
  ['dac', {}, {}],
  ['bac', {}, { group: 2 }],
])('a tie of %s goes to the first class', async (method, forB, forA) => {
  const rules = [
    { conditions: [is(0, 0)], label: 1, ...forB },
    { conditions: [is(1, 0)], label: 0, ...forA },
  ];
  expect(await sameLabels(modelOf({ method }, { features: SWITCHES, rules }), BOTH_WAYS)).toEqual([
    ...'abaa',
  ]);
});

test.each(['weighted', 'dac', 'bac', 'cba'])(
  '1,000 rules of %s and 11 classes fit in SQLite',
  async (method) => {
    const random = seededRandom(3);
    const below = (bound) => Math.floor(random() * bound);
    const features = times(12, (index) => ({ name: `x${index}`, cuts: times(7, (cut) => cut + 0.5) }));
    const rules = times(1000, (rule) => ({
      conditions: [is(below(6), below(8)), is(6 + below(6), below(8))],
      label: below(11),
      confidence: random(),
      group: method === 'bac' ? 1 + Math.floor(rule / 100) : 1,
      weights: times(11, () => random() - 0.5),
      shares: times(11, random),
    }));
    const classes = times(11, (label) => `c${label}`);
    const model = modelOf({ method }, { features, rules, classes, fallback: classes.map(() => 1 / 11) });
    const cells = Object.fromEntries(features.map(({ name }) => [name, times(60, () => below(8))]));
    expect(new Set(await sameLabels(model, cells)).size).toBeGreaterThan(5);
  },
);

test('the id comes first, even if it repeats or is called label, and a model may have no rule', () => {
  const model = modelOf({}, { features: [], rules: [], fallback: [0.2, 0.8] });
  expect(query(model, { label: ['007', '007'] }, { id: 'label' })).toEqual({
    columns: ['label', 'label_'],
    values: times(2, () => ['007', 'b']),
  });
});

test('a table that lacks a column is an error, and so is a model too wide for a query', () => {
  const rule = { conditions: [is(1, 0)] };
  expect(() =>
    query(modelOf({ method: 'dac' }, { features: SWITCHES, rules: [rule] }), { p: ['on'] }),
  ).toThrow(/no such column/);
  const rules = times(2000, (index) => ({ ...rule, group: index + 1 }));
  expect(() => query(modelOf({ method: 'bac' }, { features: SWITCHES, rules }), BOTH_WAYS)).toThrow(
    /fewer --models/,
  );
});
