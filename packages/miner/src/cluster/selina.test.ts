import { inlineExecutor, parseOptions, seededRandom, sum } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { clusterJob } from './clustering.ts';
import { clusterInLevels } from './levels.ts';
import { detectDrift, measureRows } from './model.ts';
import { clusterOptions } from './options.ts';
import { growTree } from './tree.ts';

const range = (length) => [...Array(length).keys()];
const mean = (values) => sum(values) / values.length;
const variance = (values) => mean(values.map((value) => value ** 2)) - mean(values) ** 2;
const distance = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));
const pointsOf = (rows) => ({ values: Float64Array.from(rows.flat()), dimensions: rows[0].length });

function zScores(rows) {
  const columns = rows[0].map((_, axis) => rows.map((row) => row[axis]));
  const means = columns.map(mean);
  const deviations = columns.map((column) => Math.sqrt(variance(column)));
  return rows.map((row) => row.map((value, axis) => (value - means[axis]) / deviations[axis]));
}

function cluster(rows, options) {
  return inlineExecutor.execute(clusterJob, {
    raw: pointsOf(rows),
    names: ['x', 'y'],
    options: parseOptions(clusterOptions, options),
  });
}

describe('clusters', () => {
  // Two groups that differ in x, and an outlier. Unscaled, y would swamp x.
  const XS = [0, 1, 0, 1, 10, 11, 10, 5];
  const YS = [0, 0, 100, 100, 0, 100, 200, 2000];
  const ROWS = XS.map((x, row) => [x, YS[row]]);
  const GROUPS = [range(4), [4, 5, 6]];
  const FIXED = { epsilon: 0.5, minPoints: 3 };

  test('are found among z-scores, and get a rule each in the units of the data', async () => {
    const { labels, rules } = await cluster(ROWS, FIXED);
    expect([...labels]).toEqual([0, 0, 0, 0, 1, 1, 1, -1]);
    expect(rules).toEqual([
      { antecedent: ['x<=6'], cluster: 0, count: 4, confidence: 1 },
      { antecedent: ['x>6'], cluster: 1, count: 3, confidence: 1 },
    ]);
  });

  test('are described by their silhouette, and by the features whose variance falls most', async () => {
    const scores = zScores(ROWS);
    const meanDistance = (row, others) =>
      mean(others.filter((other) => other !== row).map((other) => distance(scores[row], scores[other])));
    const expected = GROUPS.map((own, id) => ({
      size: own.length,
      silhouette: expect.closeTo(
        mean(own.map((row) => 1 - meanDistance(row, own) / meanDistance(row, GROUPS[1 - id]))),
        5,
      ),
      topFeatures: Object.entries({ x: XS, y: YS })
        .map(([feature, all]) => [feature, 1 - variance(own.map((row) => all[row])) / variance(all)])
        .sort((a, b) => b[1] - a[1])
        .map(([feature, ratio]) => ({ feature, varianceReduction: expect.closeTo(ratio, 9) })),
    }));
    expect((await cluster(ROWS, FIXED)).clusters).toMatchObject(expected);
  });
});

describe('levels', () => {
  const random = seededRandom(1);
  const square = (size, x, y, side) => range(size).map(() => [x + side * random(), y + side * random()]);
  // Two dense squares, and one that is too sparse for the radius that suits them.
  const ROWS = [...square(400, 0, 0, 1), ...square(350, 20, 0, 1), ...square(100, 10, 20, 4)];

  test('the first radius is the upper quartile of the radii that hold 30 points', async () => {
    const scores = zScores(ROWS);
    const ascending = (values) => values.sort((a, b) => a - b);
    const radii = ascending(scores.map((row) => ascending(scores.map((other) => distance(row, other)))[29]));
    const [first] = (await cluster(ROWS, {})).levels;
    expect(first).toEqual({ epsilon: expect.closeTo(radii[Math.floor(0.75 * 849)], 6), minPoints: 30 });
  });

  test('the second level finds a sparse cluster in the noise of the first', () => {
    const lattice = (side, x, spacing) =>
      range(side ** 2).map((at) => [x + spacing * (at % side), spacing * Math.floor(at / side)]);
    const rows = [...lattice(20, 0, 1 / 256), ...lattice(20, 2, 1 / 256), ...lattice(10, 4, 1 / 8)];
    const { found, levels } = clusterInLevels(
      pointsOf(rows),
      parseOptions(clusterOptions, {}),
      seededRandom(1),
    );
    // The first level leaves 100 rows, and MinPoints is a twentieth of them. The 64 inner rows have 5 within one
    // spacing, themselves included, and reach all the others but the four corners.
    expect(levels[1]).toEqual({ epsilon: 1 / 8, minPoints: 5 });
    expect(found.map(({ level, rows }) => [level, rows.length])).toEqual([
      [1, 400],
      [1, 400],
      [2, 96],
    ]);
  });

  test('a cluster under --min-share of the rows is noise', async () => {
    const { clusters } = await cluster(ROWS, { epsilon: 0.5, minPoints: 3, minShare: 0.2 });
    expect(clusters.map(({ size }) => size)).toEqual([400, 350]);
  });

  // Neighbours are 0.0105 apart. In steps of 0.001 they come into reach at 0.011, so density first falls at 0.012.
  test.each([
    // 18 points have 3 within reach, and 3 x 18 beats 2 x 20.
    ['a row of 20', range(20).map((at) => 0.0105 * at), 3],
    // Only one point has 3 within reach, and 2 x 9 beats 3 x 1.
    ['a triple and three pairs', [0.021, ...range(4).flatMap((at) => [at, at + 0.0105])], 2],
  ])("the paper's algorithms 3.1 and 3.2 set the parameters for %s", (_, values, minPoints) => {
    const options = parseOptions(clusterOptions, { tuning: 'paper', levels: 1 });
    const { levels } = clusterInLevels(pointsOf(values.map((value) => [value])), options, seededRandom(1));
    expect(levels).toEqual([{ epsilon: expect.closeTo(0.012, 9), minPoints }]);
  });
});

describe('the tree', () => {
  test('splits where Gini impurity is least', () => {
    // Rows times impurity: 0 + 4 x 3/8 = 1.5 for a cut after the fourth row, and 6 x 10/36 + 0 = 1.67 after the sixth.
    const labels = Int32Array.of(0, 0, 0, 0, 1, 0, 1, 1);
    const lastDepth = 3;
    expect(growTree(pointsOf(range(8).map((x) => [x])), labels, range(8), 2, [], lastDepth)).toEqual([
      { tests: [{ feature: 0, cut: 3.5, isAbove: false }], cluster: 0, count: 4, confidence: 1 },
      { tests: [{ feature: 0, cut: 3.5, isAbove: true }], cluster: 1, count: 4, confidence: 0.75 },
    ]);
  });

  test('stops at depth 4, where 32 clusters at the corners of a cube would need 5', () => {
    const corners = range(32).map((corner) => range(5).map((bit) => (corner >> bit) & 1));
    const leaves = growTree(pointsOf(corners), Int32Array.from(range(32)), range(32), 32);
    expect(leaves.map(({ tests, count }) => [tests.length, count])).toEqual(Array(16).fill([4, 2]));
  });
});

describe('drift', () => {
  const baseline = { share: 0.5, silhouette: 0.8, deviation: 0.1 };
  const model = {
    options: { logScale: false },
    features: [{ name: 'x', mean: 6, deviation: 5 }],
    leaves: [false, true].map((isAbove, id) => ({ tests: [{ feature: 0, cut: 6, isAbove }], cluster: id })),
    clusters: [
      { ...baseline, rows: [0, 2] },
      { ...baseline, rows: [10, 12] },
    ],
  };

  test('new rows are labelled by the tree, and measured against the training rows', () => {
    // The mean distances to the own and the other cluster are 1 and 10 for the rows 1 and 11, and 4 and 6 for the row 5.
    expect(measureRows(model, pointsOf([[1], [5], [11]]), seededRandom(1))).toMatchObject([
      { share: 2 / 3, silhouette: expect.closeTo((0.9 + 1 / 3) / 2, 5) },
      { share: 1 / 3, silhouette: expect.closeTo(0.9, 5) },
    ]);
  });

  // Of 200 rows, with a tolerance of 0.1. A silhouette may fall by 0.1 + 3 x 0.1 / sqrt(100) = 0.13,
  // and a share may move by 0.1 + 3 x sqrt(0.25 / 200) = 0.206.
  test.each([
    [100, 0.68, []],
    [100, 0.66, ['the silhouette of cluster 0 fell from 0.80 to 0.66']],
    [100, 1, []],
    [140, 0.8, []],
    [
      142,
      0.8,
      ['the share of cluster 0 went from 50% to 71%', 'the share of cluster 1 went from 50% to 29%'],
    ],
  ])('a cluster of %i rows and silhouette %f gives %j', (size, silhouette, because) => {
    const measured = [
      { size, share: size / 200, silhouette },
      { size: 200 - size, share: 1 - size / 200, silhouette: 0.8 },
    ];
    expect(detectDrift(model, measured, 0.1)).toMatchObject({ drifted: because.length > 0, because });
  });
});
