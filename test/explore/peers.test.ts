import { join } from 'node:path';
import { seededRandom } from '@portent/domain';
import { expect, test } from 'vitest';
import { plantedRows } from '../../packages/miner/src/cluster/planted.ts';
import { powerAt } from '../../packages/miner/src/periods/lomb-scargle.ts';
import { execute, portentJson, ROOT } from '../support/portent.ts';
import { tableOf } from './tables.ts';

const PYTHON = '/usr/bin/python3';
const hasPeers =
  Boolean(process.env.CI) || (await execute(PYTHON, ['-c', 'import astropy, sklearn'])).code === 0;

test.skipIf(!hasPeers)(
  "powers agree with astropy's, and DBSCAN and silhouettes with scikit-learn's",
  async () => {
    const random = seededRandom(1);
    const values = Float64Array.from({ length: 300 }, (_, bin) =>
      random() < 0.2 ? NaN : Math.sin(bin) + 3 * random(),
    );
    const bins = [...values.keys()].filter((bin) => !Number.isNaN(values[bin]));
    const frequencies = Array.from({ length: 96 }, (_, step) => 0.02 + step / 200);
    const planted = plantedRows(2, 1500, 2);
    const input = JSON.stringify({
      bins,
      values: bins.map((bin) => values[bin]),
      frequencies,
      rows: planted.map(({ row }) => row),
      epsilon: 0.06,
      minPoints: 6,
    });
    const peer = JSON.parse((await execute(PYTHON, [join(ROOT, 'test/explore/peer.py')], { input })).stdout);
    expect(frequencies.map((frequency) => powerAt(values, frequency))).toEqual(
      peer.powers.map((power) => expect.closeTo(power, 7)),
    );

    const { labels, clusters } = await portentJson([
      'cluster',
      tableOf('peer.csv', planted),
      '--epsilon',
      0.06,
      '--min-points',
      6,
    ]);
    const theirs = clusters.map(({ id }) => peer.labels[labels.indexOf(id)]);
    expect(labels.map((label) => theirs[label] ?? -1)).toEqual(peer.labels);
    expect(clusters.map(({ silhouette }) => silhouette)).toEqual(
      theirs.map((label) => expect.closeTo(peer.silhouettes[label], 6)),
    );
  },
);
