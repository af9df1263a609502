import { seededRandom } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { normal, plantedRows } from '../../packages/miner/src/cluster/planted.ts';
import { hasShared, portent, portentJson, shared } from '../support/portent.ts';
import { file, tableOf, training } from './tables.ts';

function adjustedRand(a, b) {
  const pairsBy = (keyOf) =>
    Object.values(
      a.reduce(
        (counts, _, row) => Object.assign(counts, { [keyOf(row)]: (counts[keyOf(row)] ?? 0) + 1 }),
        {},
      ),
    ).reduce((sum, count) => sum + (count * (count - 1)) / 2, 0);
  const [both, left, right, all] = [
    (row) => `${a[row]} ${b[row]}`,
    (row) => a[row],
    (row) => b[row],
    () => 0,
  ].map(pairsBy);
  return (both - (left * right) / all) / ((left + right) / 2 - (left * right) / all);
}

describe('clusters', () => {
  test.each([
    [2, 4000],
    [3, 1500],
    [7, 6000],
  ])('planted in %i dimensions and %i rows come back with no parameter given', async (dimensions, rows) => {
    const planted = plantedRows(dimensions, rows, dimensions);
    const { labels, clusters, ruleScores } = await portentJson(['cluster', tableOf('planted.csv', planted)]);
    expect(
      adjustedRand(
        labels,
        planted.map(({ label }) => label),
      ),
    ).toBeGreaterThanOrEqual(0.9);
    expect([clusters.length, ruleScores.every(({ recall }) => recall > 0.95)]).toEqual([4, true]);
  });

  test('--id is no feature, and stands beside each label as it was written', async () => {
    const ids = Array.from({ length: 60 }, (_, row) => `00${7 * row}.0`);
    const random = seededRandom(1);
    const lines = ids.map((id, row) => [id, ...[0, 0].map(() => (row < 40 ? 0 : 20) + normal(random))]);
    const path = file('ids.csv', ['who,x,y', ...lines].join('\n'));
    const { stdout } = await portent(['cluster', path, '--id', 'who', '--format', 'csv']);
    expect(stdout.trim().split(/\r?\n/)).toEqual([
      'who,cluster',
      ...ids.map((id, row) => `${id},${row < 40 ? 0 : 1}`),
    ]);
  });

  test('drift stays quiet on fresh rows, and fires when a cluster moves', async () => {
    await portent(['cluster', training, '--save', file('model.json')]);
    const later = tableOf('later.csv', [...plantedRows(5, 4000, 3), ...plantedRows(6, 1000, 3, 2.5)]);
    expect(
      (await portentJson(['drift', file('model.json'), later, '--batch', 1000])).batches.map(
        ({ drifted }) => drifted,
      ),
    ).toEqual([false, false, false, false, true]);
  });

  test
    .skipIf(!hasShared)
    .each([
      [[]],
      [['--tuning', 'paper', '--min-share', 0.005, '--log-scale', '--features', 'durat,c_bytes_all']],
    ])("Tstat's flows are clustered with %j", async (flags) => {
    const { labels, clusters } = await portentJson([
      'cluster',
      shared('data/flows/log_tcp_complete'),
      '--describe',
      's_ip',
      ...flags,
    ]);
    expect(labels).toHaveLength(1831);
    expect(
      clusters.every(
        ({ silhouette, distributions }) =>
          Math.abs(silhouette) <= 1 && distributions.at(-1).common.length > 0,
      ) && clusters.length > 0,
    ).toBe(true);
  });
});
