import { describe, expect, test } from 'vitest';
import { hasShared, portentJson, shared } from '../support/portent.ts';
import { file } from './tables.ts';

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

test.each([
  [
    'areas.kml',
    '<kml><Placemark><name>North</name><Polygon><outerBoundaryIs><LinearRing><coordinates>0,0 1,0 1,1 0,0</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></kml>',
    { kind: 'polygons', rows: 1 },
  ],
  [
    'docks.xml',
    '<stations lastUpdate="1714982400000"><station><id>a</id><nbBikes>3</nbBikes><nbEmptyDocks>7</nbEmptyDocks></station></stations>',
    { rows: 1, firstTime: '2024-05-06T08:00:00Z' },
  ],
])('the XML of %s is not taken for city reports', async (name, text, expected) => {
  expect(await portentJson(['profile', file(name, text)])).toMatchObject(expected);
});
