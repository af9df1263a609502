import { parseOptions, runHere, seededRandom } from '@portent/domain';
import { expect, test } from 'vitest';
import { clusterJob } from '../cluster/clustering.ts';
import { parseClusterModel, testBatch } from '../cluster/model.ts';
import { clusterOptions } from '../cluster/options.ts';
import { normal } from '../cluster/planted.ts';
import { baselineOf, compareColumn } from './columns.ts';

const random = seededRandom(1);
const rowsOf = (count, { shift = 0, width = 1, factor = 1 } = {}) => ({
  values: Float64Array.from(
    Array.from({ length: count }, () => [
      30 + shift + 5 * normal(random),
      width * normal(random),
      factor * Math.exp(6 + normal(random)),
    ]).flat(),
  ),
  dimensions: 3,
});
const trained = runHere(clusterJob, {
  raw: rowsOf(1000),
  names: ['rtt', 'skew', 'bytes'],
  options: parseOptions(clusterOptions, { clusters: 1 }),
});
const saved = JSON.parse(JSON.stringify(trained.model));
const judge = (rows, model = saved, tolerance = 0.1) =>
  testBatch(parseClusterModel(model, 'model'), rows, tolerance, random);

test.each([
  [{ shift: 10 }, { column: 'rtt', change: 'rose', measure: 'mean' }, 30, 40],
  [{ width: 4 }, { column: 'skew', change: 'widened', measure: 'standard deviation' }, 1, 4],
  [{ factor: 0.25 }, { column: 'bytes', change: 'fell', measure: 'median' }, Math.exp(6), Math.exp(6) / 4],
])('one cluster drifts with %j, and only that column is named', (change, named, from, to) => {
  const { drifted, moved, because } = judge(rowsOf(1000, change));
  expect([drifted, moved]).toMatchObject([true, [named]]);
  expect(Math.abs(moved[0].from / from - 1)).toBeLessThan(0.12);
  expect(Math.abs(moved[0].to / to - 1)).toBeLessThan(0.12);
  expect(because[0]).toContain(`${named.column} ${named.change}`);
});

test('unchanged batches of any size raise no alarm, even with no tolerance', () => {
  const sizes = [10, 30, 100, 300].flatMap((size) => Array(20).fill(size));
  expect(sizes.filter((size) => judge(rowsOf(size), saved, 0).drifted)).toEqual([]);
});

test('the distance is that of Kolmogorov and Smirnov, less its critical value, also among ties', () => {
  const zerosThenOnes = (zeros) => Float64Array.from({ length: 100 }, (_, row) => Number(row >= zeros));
  const { excess } = compareColumn('flag', baselineOf(zerosThenOnes(90)), zerosThenOnes(40), false, 1);
  // The tables give 1.949 at the level 0.001.
  expect(excess).toBeCloseTo(0.5 - 1.949 * Math.sqrt(2 / 100), 3);
});

test('a model of format 1 tests no column, and logs all of them or none', () => {
  const features = saved.features.map(({ name, mean, deviation }) => ({ name, mean, deviation }));
  const old = { ...saved, version: 1, features, options: { ...saved.options, logScale: true } };
  expect(judge(rowsOf(200, { shift: 100 }), old).drifted).toBe(false);
  expect(parseClusterModel(old, 'model').features.map(({ isLogged }) => isLogged)).toEqual([
    true,
    true,
    true,
  ]);
});
