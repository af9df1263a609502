import { readFileSync } from 'node:fs';
import initSqlJs from 'sql.js';
import { expect, test } from 'vitest';
import { predict, train } from '../dist/index.js';
import { hasShared, portent, scratch, shared } from './support/portent.ts';

const file = scratch();

test.skipIf(!hasShared).each([
  ['horse', 'weighted'],
  ['german', 'dac'],
  ['crx', 'l3'],
])('SQLite gives the labels of predict on %s, imported as text, with %s', async (name, method) => {
  const path = shared(`data/tables/${name}.csv`);
  const { model } = await train(path, { method, threads: 1 });
  const saved = file(`${name}.json`, JSON.stringify(model));
  await portent(['predict', saved, '--table', `main.${name}`, '--output', file('model.sql')]);

  const [header, ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const database = new (await initSqlJs()).Database();
  database.run(`CREATE TABLE ${name} (${header.map((column) => `"${column}" TEXT`).join()})`);
  for (const row of rows) database.run(`INSERT INTO ${name} VALUES (${row.map(() => '?').join()})`, row);
  const [{ values }] = database.exec(readFileSync(file('model.sql'), 'utf8'));
  const { predictions } = await predict(model, path, { threads: 1 });
  expect(values.flat()).toEqual(predictions.map(({ label }) => label));
});

test.each([
  [['rows.csv', '--format', 'sql'], 'reads no rows'],
  [['--table', 'rows'], '--table is only for --format sql'],
  [['--id', 'no'], '--id needs rows'],
])('predict refuses %j', async (flags, message) => {
  expect(await portent(['predict', 'model.json', ...flags])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
