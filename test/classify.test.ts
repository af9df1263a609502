import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { evaluate } from '../dist/index.js';
import { browser, hasBrowser, HOSTILE_NAME } from './support/browser.ts';
import { hasShared, portent, portentJson, scratch, shared } from './support/portent.ts';
import { collect, servers } from './support/services.ts';

const file = scratch();
const serve = servers();
const open = browser();
const SMALL =
  'australian breast cleve crx german heart horse hypothyroid ionosphere labor pima sick sonar'.split(' ');
const rows = Array.from({ length: 200 }, (_, row) => [
  row % 2 ? 'wet' : 'dry',
  row % 37,
  row % 2 && row % 37 > 20 ? HOSTILE_NAME : 'ride',
]);
const table = file(
  'table.tsv',
  [['weather', 'wind', 'class'], ...rows].map((row) => row.join('\t')).join('\n'),
);

describe.skipIf(!hasShared)('public tables', () => {
  const path = (name) => shared(`data/tables/${name}`);

  test('iris is cut where Fayyad and Irani cut it', async () => {
    await portent(['train', path('iris.csv'), '--method', 'l3', '--save', file('iris.json')]);
    expect(JSON.parse(readFileSync(file('iris.json'), 'utf8')).features.map(({ cuts }) => cuts)).toEqual([
      [5.55, 6.15],
      [2.95, 3.35],
      [2.45, 4.75],
      [0.8, 1.75],
    ]);
  });

  test.each([
    [{ method: 'weighted' }, 0.87, 50],
    [{ method: 'weighted', maxRules: 10 }, 0.86, 10],
    [{ method: 'dac' }, 0.839, Infinity],
    [{ method: 'cba' }, 0.834, Infinity],
    [{ method: 'l3' }, 0.834, Infinity],
  ])('%j averages at least %f on the 13 small tables', async (options, least, medianRules) => {
    const results = [];
    for (const name of SMALL) results.push(await evaluate(path(`${name}.csv`), { ...options, threads: 1 }));
    expect(results.reduce((sum, { accuracy }) => sum + accuracy, 0) / SMALL.length).toBeGreaterThanOrEqual(
      least,
    );
    const counts = results.map(({ ruleCount }) => ruleCount).sort((a, b) => a - b);
    expect(counts[6]).toBeLessThanOrEqual(medianRules);
    if (options.method === 'weighted') expect(counts.at(-1)).toBeLessThanOrEqual(200);
  });

  test("vowel's eleven classes get the rules that they need", async () => {
    const { accuracy } = await evaluate(path('vowel.arff'), {
      label: 'Class',
      ignore: ['Train or Test'],
      threads: 1,
    });
    expect(accuracy).toBeGreaterThanOrEqual(0.93);
  });

  test('ARFF gives the result of the same table as CSV', async () => {
    const [arff, csv] = await Promise.all(
      ['arff', 'csv'].map((kind) => portentJson(['evaluate', path(`labor.${kind}`), '--method', 'dac'])),
    );
    expect(arff.confusion).toEqual(csv.confusion);
  });

  test('a wide table says that its search was bounded', async () => {
    expect(await portent(['train', path('sonar.csv'), '--method', 'l3'])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('--max-candidates'),
    });
  });
});

test('ARFF may quote, comment and be sparse', async () => {
  const arff = file(
    'a.arff',
    "% note\n@RELATION r\n@attribute 'a b' {0, 'x, y'}\n@attribute class {no,yes}\n@data\n'x, y',yes % why\n{0 'x, y', 1 yes}\n{}\n0,no\n",
  );
  const { rules } = await portentJson(['train', arff, '--method', 'cba']);
  expect(rules.map(({ antecedent, consequent, count }) => [...antecedent, ...consequent, count])).toEqual([
    ['a b=0', 'class=no', 2],
  ]);
});

test('a column whose words come late is one of texts, and a stray word among numbers is missing', async () => {
  const lines = Array.from(
    { length: 1000 },
    (_, row) => `${row < 500 ? 1 : 'many'},${row === 7 ? 'oops' : row},${row < 500 ? 'a' : 'b'}`,
  );
  const run = await portent([
    'train',
    file('late.csv', `late,n,class\n${lines.join('\n')}`),
    '--method',
    'l3',
  ]);
  expect(run.stdout).toMatch(/class=b .* late is many and n over 499$/m);
  expect(run.stderr).toMatch(/1 cell among numbers counted as missing.*line 9.*oops/);
});

test('beside decimal commas 1.200 is a thousand and more', async () => {
  const { columns } = await portentJson(['profile', file('marks.csv', 'a;b\n0,5;1.200\n2,25;7\n')]);
  expect(columns.map(({ max, min }) => [min, max])).toEqual([
    [0.5, 2.25],
    [7, 1200],
  ]);
  const mixed = await portent(['profile', file('mixed.csv', 'a;b;c\n0,5;1.200;1.25\n')]);
  expect(mixed).toMatchObject({ code: 2, stderr: expect.stringContaining('--decimal') });
});

test('the services give the results of local runs, and predict rows as a batch and a stream', async () => {
  const server = await serve(['ingest', 'classifier', '--data', file('data')]);
  const there = (...args) => portentJson([...args, '--server', server.grpc]);
  expect(await there('train', table, '--method', 'dac', '--save', 'models/ride')).toEqual(
    await portentJson(['train', table, '--method', 'dac', '--save', file('model.json')]),
  );
  expect(await there('evaluate', table)).toEqual(await portentJson(['evaluate', table]));
  const odd = file('odd.csv', 'no,weather,wind\n007,WET,30\n12345678901234567890,foggy,calm\n');
  const named = await portentJson(['predict', file('model.json'), odd, '--id', 'no']);
  expect(named.predictions.map(({ id }) => id)).toEqual(['007', '12345678901234567890']);
  expect(named.warnings).toEqual([expect.stringContaining('"foggy"'), expect.stringContaining('"calm"')]);
  expect(await there('predict', 'models/ride', odd, '--id', 'no')).toEqual(named);
  const query = await portent(['predict', 'models/ride', '--format', 'sql', '--server', server.grpc]);
  expect(query.stdout).toContain('FROM "data"');
  const local = await portentJson(['predict', file('model.json'), table]);
  expect(await there('predict', 'models/ride', table)).toEqual(local);
  const request = {
    model: 'models/ride',
    rows: rows.map(([weather, wind]) => ({ cells: { weather, wind: String(wind) } })),
  };
  const { warnings, ...predicted } = local;
  expect(warnings).toEqual([]);
  expect(await server.classifier.PredictRows(request)).toEqual({
    model: 'models/ride/versions/1',
    ...local,
  });
  expect(
    await collect(server.classifier.StreamRowPredictions([request, { rows: request.rows }])),
  ).toMatchObject([predicted, predicted]);
});

test.skipIf(!hasBrowser)('the report draws the curves and the matrix, and labels stay text', async () => {
  await portent(['evaluate', table, '--report', file('report.html')]);
  const { page, requests, errors, overflows } = await open(pathToFileURL(file('report.html')).href, {
    viewport: { width: 390, height: 800 },
  });
  expect(await page.getByRole('img', { name: 'ROC curves' }).count()).toBe(1);
  expect(await page.getByRole('columnheader', { name: HOSTILE_NAME }).count()).toBe(1);
  expect([await page.evaluate(() => window.hacked), requests.length, errors, await overflows()]).toEqual([
    undefined,
    1,
    [],
    false,
  ]);
});
