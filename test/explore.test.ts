import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inlineExecutor, parcelOf, seededRandom } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { simulatedEvents } from '../packages/cli/src/demo/simulated-events.ts';
import { plantedRows } from '../packages/miner/src/clusters/planted.ts';
import { powerAt } from '../packages/miner/src/exploration/lomb-scargle.ts';
import { periodsAnalysis } from '../packages/miner/src/exploration/periods.ts';
import { browser, hasBrowser, HOSTILE_NAME } from './support/browser.ts';
import { execute, hasShared, portent, portentJson, ROOT, scratch, shared } from './support/portent.ts';
import { collect, PATIENT, servers } from './support/services.ts';

const file = scratch();
const serve = servers();
const open = browser();
const PYTHON = '/usr/bin/python3';
const DAY = 86_400_000;
const hasPeers =
  Boolean(process.env.CI) || (await execute(PYTHON, ['-c', 'import astropy, sklearn'])).code === 0;
const tableOf = (name, planted) =>
  file(name, [planted[0].row.map((_, axis) => `f${axis}`), ...planted.map(({ row }) => row)].join('\n'));
const training = tableOf('training.csv', plantedRows(1, 3000, 3));
const traffic = file(
  'traffic.csv',
  [...simulatedEvents({ seed: 1, events: 3000, cities: 1, days: 40 })].join(''),
);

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
    const peer = JSON.parse((await execute(PYTHON, [join(ROOT, 'test/explore_peer.py')], { input })).stdout);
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

describe('periods', () => {
  async function periodsOf(timesMs) {
    const part = { types: new Int32Array(timesMs.length), timesMs: Float64Array.from(timesMs) };
    return (
      await periodsAnalysis.run(
        { events: { types: ['all'], hasTimes: true, parts: [parcelOf(part)] } },
        { falseAlarm: 0.001 },
        inlineExecutor,
      )
    ).periods;
  }
  const noise = (seed) => Array.from({ length: 6000 }, seededRandom(seed)).map((share) => 300 * DAY * share);

  test('noise gives no peak, with or without a gap', async () => {
    for (let seed = 0; seed < 40; seed++) {
      const { series, gapBins } = await periodsOf(
        noise(seed).filter((ms) => seed % 2 === 0 || ms < 100 * DAY || ms >= 130 * DAY),
      );
      expect([series[0].peaks, gapBins]).toEqual([[], 30 * (seed % 2)]);
    }
  });

  test('a rush on Fridays is worded as one', async () => {
    const fridays = Array.from({ length: 42 * 25 }, (_, at) => (1.5 + 7 * (at % 42)) * DAY);
    expect(
      (await periodsOf([...noise(1), ...fridays])).series[0].peaks.map(({ description }) => description),
    ).toContain('weekly; highest on Fridays');
  });

  test.skipIf(!hasShared)('Houston has the peaks of the dissertation', async () => {
    const { series } = await portentJson([
      'periods',
      shared('data/reports/houston-crimes.csv.gz'),
      '--type',
      'offense',
      '--timezone',
      'America/Chicago',
    ]);
    expect(
      Object.fromEntries(series.map(({ type, peaks }) => [type, peaks[0]?.periodDays.toFixed(1)])),
    ).toMatchObject({ burglary: '7.0', 'aggravated assault': '7.0', theft: '3.5' });
  });
});

test('hotspots go by local weekday, and a lone event has the density of a Gaussian', async () => {
  const path = file(
    'spots.csv',
    'time,lat,lon\n2025-06-03T02:00:00Z,45,7\n2025-06-03T12:00:00Z,45,7\n2025-06-03T13:00:00Z,45,7\n2025-06-03T13:00:00Z,0,0\n',
  );
  const { cells, warnings } = await portentJson([
    'hotspots',
    path,
    '--by',
    'weekday',
    '--timezone',
    'America/New_York',
  ]);
  const peak = 1 / (2 * Math.PI * 0.25 ** 2);
  expect(cells).toMatchObject([
    { group: 'Monday', count: 1, density: expect.closeTo(peak, 2) },
    { group: 'Tuesday', count: 2, density: expect.closeTo(2 * peak, 2) },
  ]);
  expect(warnings).toEqual(['Left out 1 unlocated event.']);
  const [[west, south], , [east, north]] = JSON.parse(
    (await portent(['hotspots', path, '--format', 'geojson'])).stdout,
  ).features[0].geometry.coordinates[0];
  expect([west <= 7, east > 7, south <= 45, north > 45]).toEqual([true, true, true, true]);
});

describe('profile', () => {
  test("gives a table's columns, span, located share and skipped rows", async () => {
    expect(
      await portentJson([
        'profile',
        file('some.csv', 'time,lat,lon,note\n2020-01-01,45,7,a\n2020-03-01,,,b\nnever,45,7,\n'),
      ]),
    ).toMatchObject({
      rows: 3,
      firstTime: '2020-01-01T00:00:00Z',
      lastTime: '2020-03-01T00:00:00Z',
      locatedShare: 0.5,
      skipped: [{ reason: 'the time cannot be read', count: 1 }],
      columns: [{ name: 'time' }, { min: 45, missing: 1 }, {}, { distinct: 2 }],
    });
  });

  test('compares located and unlocated posts before and after a time', async () => {
    const post = (day, more) =>
      JSON.stringify({
        created_at: `Thu Jul ${day} 20:00:00 +0000 2016`,
        entities: { hashtags: [{ text: 'Nice' }], urls: [{ expanded_url: 'https://www.example.org/a' }] },
        ...more,
      });
    const path = file(
      'posts.jsonl',
      [
        post(14, { coordinates: { coordinates: [7, 43] } }),
        post(21, { place: {} }),
        post(21, { place: null }),
        post(21),
        '{',
      ].join('\n'),
    );
    const { posts, skipped } = await portentJson(['profile', path, '--split', '2016-07-15T00:00:00Z']);
    expect(posts).toMatchObject({
      exactShare: 0.25,
      placeOnlyShare: 0.25,
      unlocatedShare: 0.5,
      groups: [1, 0, 1, 2].map((count) => ({ posts: count })),
    });
    expect([posts.groups[3].hashtags, posts.groups[3].domains, skipped.length]).toEqual([
      [{ value: 'nice', share: 1 }],
      [{ value: 'example.org', share: 1 }],
      1,
    ]);
  });

  test.skipIf(!hasShared).each([
    ['gbfs/v1-baywheels', 'GBFS readings'],
    ['open311/requests_many.xml', 'Open311 reports'],
    ['itemsets/chess.dat.gz', 'baskets'],
    ['reports/london-boroughs.geojson', 'polygons'],
  ])('knows %s', async (path, kind) => {
    expect(await portentJson(['profile', shared(`data/${path}`)])).toMatchObject({ kind });
  });
});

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

test('the services give local results, label live rows, alert on drift and rebuild the model', async () => {
  const server = await serve(['ingest', 'miner', 'notifier', '--data', file('data')]);
  const there = (...args) => portentJson([...args, '--server', server.grpc]);
  for (const args of [
    ['periods', traffic],
    ['hotspots', traffic, '--by', 'slot'],
    ['profile', traffic],
    ['drift', file('model.json'), training],
  ])
    expect(await there(...args)).toEqual(await portentJson(args));
  expect(await there('cluster', training, '--save', 'models/flows', '--batch', 1000, '--rebuild')).toEqual(
    await portentJson(['cluster', training]),
  );
  const batchOf = (seed, shift) => ({
    feed: 'flows',
    rows: plantedRows(seed, 1000, 3, shift).map(({ row }) => ({
      cells: Object.fromEntries(row.map((value, axis) => [`f${axis}`, String(value)])),
    })),
  });
  await collect(server.ingest.PublishEvents([batchOf(7, 0), batchOf(8, 2.5), batchOf(9, 2.5)]));
  const notices = await collect(
    server.notifier.WatchAlerts({ afterSequence: 0 }, AbortSignal.timeout(PATIENT.timeout)),
    2,
  );
  expect(notices.map(({ alert }) => `${alert.kind} ${alert.status}`)).toEqual([
    'drift firing',
    'drift resolved',
  ]);
});

test.skipIf(!hasBrowser)('each report opens, and names stay text', async () => {
  const named = file(
    'named.tsv',
    [
      'time\tlat\tlon\ttype\t' + HOSTILE_NAME,
      ...plantedRows(1, 600, 2).map(({ row }, at) =>
        [
          new Date((20_000 + at / 10) * DAY).toISOString(),
          45 + row[0] / 100,
          7 + row[1] / 100,
          HOSTILE_NAME,
          row[0],
        ].join('\t'),
      ),
    ].join('\n'),
  );
  for (const args of [
    ['periods'],
    ['hotspots'],
    ['profile'],
    ['cluster', '--save', file('named.json')],
    ['drift', file('named.json')],
  ]) {
    expect(await portent([...args, named, '--report', file('report.html')])).toMatchObject({ code: 0 });
    const { page, requests, errors } = await open(pathToFileURL(file('report.html')).href);
    expect([
      await page.evaluate(() => window.hacked),
      requests.length,
      errors,
      (await page.locator('svg, table').count()) > 0,
    ]).toEqual([undefined, 1, [], true]);
  }
});
