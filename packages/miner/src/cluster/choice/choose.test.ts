import { inlineExecutor, parseOptions, seededRandom } from '@portent/domain';
import { beforeEach, describe, expect, test } from 'vitest';
import { clusterJob } from '../clustering.ts';
import { distributionOf } from '../distribution.ts';
import { selectFeatures } from '../features.ts';
import { checkClusterOptions, clusterOptions } from '../options.ts';
import { normal } from '../planted.ts';

let random;
beforeEach(() => {
  random = seededRandom(3);
});

const times = (length, make) => Array.from({ length }, (_, at) => make(at));
const blob = (size, centre, width = 1) =>
  times(size, () => centre.map((value) => value + width * normal(random)));
const arc = (size, [x, y], radius, turns) =>
  times(size, () => {
    const angle = 2 * Math.PI * turns * random();
    return blob(1, [x + radius * Math.cos(angle), y + radius * Math.sin(angle)], 0.05)[0];
  });
const moons = (size) => [arc(size, [0, 0], 1, 0.5), arc(size, [1, 0.5], 1, -0.5)];
const amounts = (size, usual) => blob(size, usual.map(Math.log), 0.4).map((row) => row.map(Math.exp));

function cluster(rows, options = {}) {
  return inlineExecutor.execute(clusterJob, {
    raw: { values: Float64Array.from(rows.flat()), dimensions: rows[0].length },
    names: rows[0].map((_, axis) => `f${axis}`),
    options: parseOptions(clusterOptions, options),
  });
}

/** The least share of a planted group that is in its own cluster. */
function worstRecall(groups, labels) {
  const planted = groups.flatMap((rows, id) => rows.map(() => id));
  const commonest = groups.map((_, id) => {
    const own = [...labels].filter((label, row) => planted[row] === id && label >= 0);
    const counts = times(groups.length, (label) => own.filter((each) => each === label).length);
    return { label: counts.indexOf(Math.max(...counts)), share: Math.max(...counts) / groups[id].length };
  });
  const isOneEach = new Set(commonest.map(({ label }) => label)).size === groups.length;
  return isOneEach ? Math.min(...commonest.map(({ share }) => share)) : 0;
}

describe('with no parameter', () => {
  test.each([
    ['two clean blobs', 'mixture', () => [blob(300, [0, 0]), blob(300, [10, 0])]],
    [
      'touching blobs',
      'mixture',
      () => times(5, (at) => blob(60, [4.5 * (at % 3), 4.5 * Math.floor(at / 3)])),
    ],
    [
      'blobs of unequal size and spread',
      'mixture',
      () => [blob(500, [0, 0], 2), blob(60, [9, 0], 0.5), blob(25, [0, 9], 0.3)],
    ],
    [
      'skewed amounts',
      'mixture',
      () => [amounts(300, [40, 3, 200]), amounts(120, [400, 9, 30]), amounts(40, [5000, 60, 8])],
    ],
    ['rings', 'density', () => [arc(300, [0, 0], 1, 1), arc(200, [0, 0], 0.4, 1)]],
    ['more moons than the sample holds', 'density', () => moons(1500)],
  ])('%s are found by %s', async (_, method, plant) => {
    const groups = plant();
    const { choice, clusters, labels } = await cluster(groups.flat());
    expect([choice.method, clusters.length]).toEqual([method, groups.length]);
    expect(worstRecall(groups, labels)).toBeGreaterThanOrEqual(0.9);
    expect(choice.candidates.filter(({ chosen }) => chosen)).toMatchObject([
      { method, clusters: groups.length },
    ]);
  });

  test('two small blobs stay whole, though z-scores stretch them into bars', async () => {
    for (const size of [25, 30, 40, 50, 60, 80]) {
      const { clusters } = await cluster([...blob(size, [0, 0]), ...blob(20, [20, 0])]);
      expect(clusters.map((each) => each.size)).toEqual([size, 20]);
    }
  });

  test('outliers are noise, and a wild value does not hide the groups', async () => {
    const groups = [blob(200, [0, 0]), blob(150, [9, 0])];
    const outliers = [[1e6, 0], ...times(8, (at) => [30 * Math.cos(at), 30 * Math.sin(at)])];
    const { labels } = await cluster([...groups.flat(), ...outliers]);
    expect(worstRecall(groups, labels)).toBeGreaterThanOrEqual(0.98);
    expect([...labels.slice(350)]).toEqual(outliers.map(() => -1));
  });

  test.each([
    ['a uniform square', () => times(300, () => [random(), random()])],
    ['one slanting cloud', () => blob(300, [0, 0]).map(([x, y]) => [x, x + y / 2])],
    [
      'unrelated skewed amounts',
      () => amounts(300, [50, 50, 50]).map((row) => row.map((value) => value ** 2)),
    ],
  ])('%s has no groups', async (_, plant) => {
    const { choice, clusters } = await cluster(plant());
    expect([choice.method, clusters.map(({ size }) => size)]).toEqual(['none', [300]]);
  });

  test('ids and codes are left out, unless --features names them', () => {
    const column = (name, cell) => ({ name, values: null, cells: Float64Array.from(times(50, cell)) });
    const columns = [
      column('CustomerID', (row) => (row * 7919) % 1000),
      column('customer', (row) => row + 1),
      column('region', (row) => row % 3),
      column('spent', random),
      column('age', (row) => 20 + (row % 37)),
    ];
    const chosen = (options) =>
      selectFeatures(columns, undefined, parseOptions(clusterOptions, options), 'table').features.map(
        ({ name }) => name,
      );
    expect(chosen({})).toEqual(['spent', 'age']);
    expect(chosen({ features: ['region', 'customer'] })).toEqual(['region', 'customer']);
  });
});

describe('flags', () => {
  test.each([1, 2, 5])('--clusters %i cuts one cloud into that many', async (clusters) => {
    expect((await cluster(blob(200, [0, 0]), { clusters })).clusters).toHaveLength(clusters);
  });

  test('--clusters leaves a wild row out of its segments', async () => {
    const { labels, clusters } = await cluster([[1e6, 0], ...blob(200, [0, 0])], { clusters: 3 });
    expect(labels[0]).toBe(-1);
    expect(Math.min(...clusters.map(({ silhouette }) => silhouette))).toBeGreaterThan(0.2);
  });

  test('--clusters lets density win, if it finds that many', async () => {
    const groups = moons(200);
    expect(worstRecall(groups, (await cluster(groups.flat(), { clusters: 2 })).labels)).toBeGreaterThan(0.95);
  });

  test('--clusters is refused beside a parameter of DBSCAN, and beyond the distinct rows', async () => {
    expect(() => checkClusterOptions(parseOptions(clusterOptions, { clusters: 2, minPoints: 5 }))).toThrow(
      '--min-points',
    );
    await expect(
      cluster(
        times(40, (row) => [row % 2]),
        { clusters: 3 },
      ),
    ).rejects.toThrow('only 2 distinct points');
  });

  test.each([
    ['two clean blobs', () => [blob(500, [0, 0]), blob(500, [10, 0])]],
    ['a sparse cluster beside a dense one', () => [blob(1200, [0, 0], 0.3), blob(300, [14, 14], 2)]],
  ])("--tuning chooses SeLINA's levels, which do not split %s", async (_, plant) => {
    const groups = plant();
    const { choice, clusters, labels } = await cluster(groups.flat(), { tuning: 'neighbours' });
    expect([choice.method, clusters.length]).toEqual(['density', 2]);
    expect(worstRecall(groups, labels)).toBeGreaterThan(0.75);
  });
});

test('a distribution counts the distinct values of its rows, but for missing ones', () => {
  const cells = Float64Array.of(1, 0, 1, -1, 2);
  const rows = [0, 1, 2, 3];
  expect(distributionOf({ name: 'port', values: ['80', '443', '22'], cells }, rows, false).distinct).toBe(2);
  expect(
    distributionOf({ name: 'rtt', values: null, cells: Float64Array.of(5, NaN, 5, 7, 9) }, rows, false)
      .distinct,
  ).toBe(2);
});
