import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { drift, forecast, predict } from '@portent/cli';
import { PortentError, storeInMemory, withDefaults } from '@portent/domain';
import { memorySource, READERS, readOptions } from '@portent/ingest';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { ROOT } from './support/portent.ts';

const RUNS = {
  seed: 1,
  numRuns: process.env.npm_lifecycle_event === 'test:long' ? 500 : 40,
  endOnFailure: true,
};
const FIXTURES = join(ROOT, 'test/fixtures/format-1');

/** A result, or an error that was written for the user. */
async function survives(attempt) {
  try {
    await attempt;
  } catch (error) {
    if (!(error instanceof PortentError) || !['input', 'limit'].includes(error.code)) throw error;
  }
}

const TABLE =
  'station,time,bikes,type,lat,lon,area,population\n1,2024-03-04 08:00,3,"a, b",59.91,10.75,north,5\n2,24/03/2024 8:00 PM,0,c,59.92,10.76,south,6\n';
const json = JSON.stringify;
const point = (lon) => ({
  type: 'Feature',
  properties: { type: 'a' },
  geometry: { type: 'Point', coordinates: [lon, 59] },
});
const polygon = {
  type: 'Feature',
  properties: { name: 'a' },
  geometry: {
    type: 'Polygon',
    coordinates: [
      [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 0],
      ],
    ],
  },
};
const gbfs = (station) => json({ last_updated: 1.7e9, data: { stations: [{ station_id: 1, ...station }] } });
const request = {
  service_request_id: 1,
  requested_datetime: '2024-03-04T08:00:00Z',
  service_name: 'a',
  lat: 1,
  long: 2,
};
const post = {
  created_at: 'Thu Jul 14 20:30:00 +0000 2016',
  entities: { hashtags: [{ text: 'a' }], urls: [{ url: 'http://a.example' }] },
};

const SAMPLES = [
  ...['readings', 'stations', 'events', 'reports', 'population', 'table', 'baskets', 'profile'].map(
    (kind) => [kind, 'a.csv', TABLE],
  ),
  ['demand', 'demand.csv', 'station,day,hour,pickups,returns\na,working,7,1.5,2\n,weekend,08:00,0,3\n'],
  ['table', 'a.csv.gz', gzipSync(TABLE)],
  ['table', 'utf-16.csv', Buffer.from(`\ufeff${TABLE}`, 'utf16le')],
  [
    'table',
    'a.arff',
    "@relation r\n@attribute 'a b' {x,'y z'}\n@attribute n numeric\n@data\n'y z',1 % c\n{1 2}\n",
  ],
  ['table', 'log_tcp_complete', '#15#c_ip:1 c_port:2\n1.2.3.4 80\n1.2.3.5 -\n'],
  ['table', 'a.json', json([{ a: 1, b: { c: 'd' } }, { a: [2] }])],
  ['table', 'columns.json', json({ a: [1, 2], b: ['c', 'd'] })],
  [
    'table',
    'nested.json',
    json({ at: 'x', result: { fields: [{ id: 'a' }], records: [{ a: 1 }, { a: 2 }] } }),
  ],
  ['table', 'index.json', json({ x: { a: 1, b: 'c' }, y: { a: 2, b: 'd' } })],
  [
    'table',
    'split.json',
    json({
      columns: ['a', 'b'],
      data: [
        [1, 'c'],
        [2, 'd'],
      ],
    }),
  ],
  [
    'table',
    'snapshots.json',
    json(
      [1, 2].map((at) => ({
        at,
        lots: [
          { a: 1, b: 2 },
          { a: 3, b: 4 },
        ],
      })),
    ),
  ],
  ['table', 'a.jsonl', '{"a":1,"b":"c"}\n{"a":12345678901234567}\n'],
  [
    'table',
    'a.xlsx',
    await writeWorkbook([
      ['a', 'b'],
      [1, 'c'],
    ]).toBuffer(),
  ],
  [
    'table',
    'a.parquet',
    Buffer.from(
      parquetWriteBuffer({
        columnData: [
          { name: 'a', data: [1, 2, null] },
          { name: 'b', data: ['c', 'c', 'c'] },
        ],
      }),
    ),
  ],
  ['baskets', 'a.dat', '1 2 3\n"a b" 2\n'],
  ['baskets', 'long.csv', 'basket,item\n1,a\n1,b\n2,a\n'],
  ['events', 'a.geojson', json({ type: 'FeatureCollection', features: [point(10), point(11)] })],
  ['events', 'ann/Trajectory/a.plt', `${'header\n'.repeat(6)}39.9,116.3,0,492,39744.1,2008-10-23,02:53:04\n`],
  ['areas', 'a.geojson', json({ type: 'FeatureCollection', features: [polygon] })],
  ['holidays', 'a.txt', 'date\n2024-01-01\n25/12/2024\n'],
  ['readings', 'station_status.json', gbfs({ num_bikes_available: 1, is_renting: true })],
  ['stations', 'station_information.json', gbfs({ name: [{ text: 'a' }], lat: 1, lon: 2 })],
  ['reports', 'requests.json', json([request])],
  [
    'reports',
    'requests.xml',
    `<service_requests><request>${Object.entries(request)
      .map(([tag, text]) => `<${tag}>${text}</${tag}>`)
      .join('')}</request></service_requests>`,
  ],
  ['profile', 'posts.jsonl', `${json(post)}\n${json({ ...post, place: {} })}\n`],
];

const TOKENS = [
  '',
  '"',
  "'",
  ',',
  ';',
  '\t',
  '\n',
  '\r',
  '\0',
  '{',
  '}',
  '[',
  ']',
  '<',
  '-',
  '\\',
  'null',
  '1e999',
  '9'.repeat(20),
  '__proto__',
  'é',
];
const byteEdit = fc.tuple(
  fc.nat(),
  fc.nat(6),
  fc.oneof(fc.constantFrom(...TOKENS), fc.uint8Array({ maxLength: 4 }), fc.constant(null)),
);

/** Each edit replaces a few bytes, overwrites them in place, or cuts the file short. */
function withBytesDamaged(content, edits) {
  return edits.reduce((bytes, [place, length, put]) => {
    const at = place % (bytes.length + 1);
    if (put === null) return bytes.subarray(0, at);
    return Buffer.concat([
      bytes.subarray(0, at),
      Buffer.from(put),
      bytes.subarray(at + (typeof put === 'string' ? length : put.length)),
    ]);
  }, Buffer.from(content));
}

const VALUES = [
  undefined,
  null,
  true,
  -1,
  0,
  1,
  0.5,
  254,
  255,
  1000,
  2 ** 31,
  1e300,
  '',
  'x',
  '__proto__',
  [],
  [[]],
  [0],
  {},
];
const valueEdit = fc.tuple(
  fc.array(fc.noBias(fc.nat()), { minLength: 1, maxLength: 7, size: 'max' }),
  fc.constantFrom(...VALUES),
);

/** Follows the numbers down into the document, and replaces what it finds there. */
function withValueDamaged(document, [[step, ...rest], value]) {
  const keys = typeof document === 'object' && document !== null ? Object.keys(document) : [];
  if (step === undefined || keys.length === 0) return value;
  const key = keys[step % keys.length];
  return Object.assign(Array.isArray(document) ? [] : {}, document, {
    [key]: withValueDamaged(document[key], [rest, value]),
  });
}

test.each(SAMPLES)('the reader of %s survives damage to %s', async (kind, name, content) => {
  const read = (bytes) =>
    READERS[kind]([memorySource(name, () => bytes)], withDefaults(readOptions, {}), storeInMemory);
  expect((await read(Buffer.from(content))).report.skipped).toEqual([]);
  const damaged = [
    fc.array(byteEdit, { minLength: 1, maxLength: 3 }).map((edits) => withBytesDamaged(content, edits)),
  ];
  if (name.endsWith('json'))
    damaged.push(valueEdit.map((edit) => Buffer.from(json(withValueDamaged(JSON.parse(content), edit)))));
  await fc.assert(
    fc.asyncProperty(fc.oneof(...damaged), (bytes) => survives(read(bytes))),
    RUNS,
  );
});

const USES = {
  forecast: (model) => forecast(join(FIXTURES, 'latest-readings.csv'), { model, testShare: 0, threads: 1 }),
  predict: (model) => predict(model, join(FIXTURES, 'table.csv'), { threads: 1 }),
  drift: (model) => drift(model, join(FIXTURES, 'table.csv'), { threads: 1 }),
};

test.each(readdirSync(join(FIXTURES, 'models')))('a damaged %s is refused or still works', async (name) => {
  const [model, use] = [
    JSON.parse(readFileSync(join(FIXTURES, 'models', name), 'utf8')),
    USES[name.split('-')[0]],
  ];
  expect(await use(model)).toHaveProperty('inputs.model');
  await fc.assert(
    fc.asyncProperty(valueEdit, (edit) => survives(use(withValueDamaged(model, edit)))),
    RUNS,
  );
});
