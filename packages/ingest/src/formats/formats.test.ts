import { gzipSync } from 'node:zlib';
import { parseOptions, storeInMemory } from '@portent/domain';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { memorySource, READERS } from '../index.ts';
import { readOptions } from '../readers.ts';
import { utcTime } from './time-cells.ts';

const read = (kind, content, given = {}, name = 'file') =>
  READERS[kind](
    [memorySource(name, () => Buffer.from(content))],
    parseOptions(readOptions, given),
    storeInMemory,
  );
const workbook = (...sheets) =>
  writeWorkbook(
    sheets.map((data, index) => ({ data, sheet: `Sheet ${index + 1}`, dateFormat: 'yyyy-mm-dd hh:mm' })),
  ).toBuffer();

const NAMES = ['station', 'time', 'bikes', 'type', 'lat', 'lon', 'area', 'population'];
const ROWS = [
  ['007', '2024-03-04 08:05:00', 3, 'Øst, "old"', 59.912, 10.75, 'north', 1200],
  ['007', '2024-07-24 00:00:00', 0, 'line\nbreak', 59.5, 10.125, 'south', 7],
  ['7', '2024-07-24 20:00:00', 12, 'a;b', 60.001, -10.001, 'west', 35000],
];
const RECORDS = ROWS.map((row) => Object.fromEntries(NAMES.map((name, column) => [name, row[column]])));
const DATED = ROWS.map((row) => row.with(1, new Date(`${row[1]}Z`)));
const CSV = [NAMES, ...ROWS]
  .map((row) => row.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join())
  .join('\n');
const column = (rows, index) => rows.map((row) => row[index]);

function parquet(rows, timeElement) {
  const text = { type: 'BYTE_ARRAY', converted_type: 'UTF8' };
  const elements = [
    text,
    timeElement,
    { type: 'INT32' },
    text,
    { type: 'FLOAT' },
    { type: 'DOUBLE' },
    text,
    { type: 'INT32' },
  ];
  return parquetWriteBuffer({
    columnData: NAMES.map((name, index) => ({ name, data: column(rows, index) })),
    schema: [
      { name: 'root', num_children: NAMES.length },
      ...elements.map((element, index) => ({ name: NAMES[index], repetition_type: 'OPTIONAL', ...element })),
    ],
    rowGroupSize: 2,
  });
}
const timestamps = (isAdjustedToUTC) => ({
  type: 'INT64',
  converted_type: 'TIMESTAMP_MILLIS',
  logical_type: { type: 'TIMESTAMP', unit: 'MILLIS', isAdjustedToUTC },
});

const FORMS = {
  xlsx: await workbook([['A title'], [], NAMES, ...DATED]),
  Parquet: parquet(DATED, timestamps(false)),
  'JSON records': JSON.stringify(RECORDS, null, 2),
  'JSON records in an object': JSON.stringify({ count: 3, results: RECORDS }),
  'JSON columns': JSON.stringify(
    Object.fromEntries(NAMES.map((name, index) => [name, { ...column(ROWS, index) }])),
  ),
  'JSON split by pandas': JSON.stringify({ columns: NAMES, index: [0, 1, 2], data: ROWS }),
  'gzipped JSON Lines': gzipSync(RECORDS.map((record) => JSON.stringify(record)).join('\r\n\r\n')),
};

describe.each(Object.keys(FORMS))('%s', (form) => {
  test.each(['readings', 'stations', 'events', 'timeline', 'reports', 'population'])(
    'gives the %s of the same CSV',
    async (kind) => {
      const given = { timezone: 'Europe/Oslo' };
      expect((await read(kind, FORMS[form], given)).data).toEqual((await read(kind, CSV, given)).data);
    },
  );

  test.each(['table', 'baskets'])('gives the %s of the same CSV', async (kind) => {
    const given = { ignore: ['time'] };
    expect((await read(kind, FORMS[form], given)).data).toEqual((await read(kind, CSV, given)).data);
  });
});

const firstPart = ({ data }) => data.parts[0].content;

test('a Parquet timestamp in UTC stays so in any zone', async () => {
  const { timesMs } = firstPart(
    await read('events', parquet(DATED, timestamps(true)), { timezone: 'Asia/Tokyo' }),
  );
  expect([...timesMs]).toEqual(column(DATED, 1).map(Number));
});

test('times are written as Date writes them, before 1970 too', () => {
  fc.assert(
    fc.property(fc.integer({ min: -4e12, max: 4e12 }), (ms) => {
      expect(utcTime(ms)).toBe(new Date(ms).toISOString().replace('.000', ''));
    }),
    { seed: 1 },
  );
});

test('a Parquet page on which the decoder would loop is an error, and the next file is read', async () => {
  const sound = Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'a', data: [1, 2, null] }] }));
  // A zero here ends the page's header before the lengths of its levels.
  await expect(read('table', sound.with(13, 0))).rejects.toThrow(/cannot be read as Parquet.*never ends/);
  expect((await read('table', sound)).report.rows).toBe(3);
});

test('a number stays itself beside texts with decimal commas', async () => {
  const part = firstPart(
    await read(
      'table',
      await workbook([
        ['a', 'b'],
        ['0,5', 1.234],
      ]),
    ),
  );
  expect([part[0][0], part[1][0]]).toEqual([0.5, 1.234]);
});

test('a date cell and a time cell make one instant', async () => {
  const clock = { value: (8 * 60 + 5) / 1440, format: 'hh:mm' };
  const sheet = [
    ['Date', 'Time'],
    [new Date('2024-03-04'), clock],
  ];
  expect([...firstPart(await read('timeline', await workbook(sheet))).timesMs]).toEqual([
    Date.UTC(2024, 2, 4, 8, 5),
  ]);
});

test('of several sheets the first is read, with a note, unless --sheet names another', async () => {
  const book = await workbook([['a'], [1]], [['b'], [2]]);
  expect(await read('table', book)).toMatchObject({
    data: { columns: [{ name: 'a' }] },
    report: { notes: [expect.stringContaining('--sheet')] },
  });
  for (const sheet of ['sheet 2', '2'])
    expect(await read('table', book, { sheet })).toMatchObject({
      data: { columns: [{ name: 'b' }] },
      report: { notes: [] },
    });
  await expect(read('table', book, { sheet: 'Other' })).rejects.toThrow(/"Sheet 1", "Sheet 2"/);
});

test('JSON Lines may gain fields, nest and hold long ids, and a broken line is counted', async () => {
  const { data, report } = await read(
    'table',
    '{"id":9007199254740993}\n{"id":9007199254740992,"at":{"x":NaN}}\n{"id":\n{}\n',
  );
  expect(data).toMatchObject({
    rows: 3,
    columns: [{ name: 'id', values: ['9007199254740993', '9007199254740992'] }, { name: 'at.x' }],
  });
  expect(report.skipped).toMatchObject([{ count: 1, example: 'file, record 3' }]);
});

test('a list of records is read as that even in a file named as JSON Lines', async () => {
  expect((await read('table', FORMS['JSON records'], {}, 'a.jsonl')).report).toMatchObject({
    rows: 3,
    skipped: [],
  });
});

test.each(['events', 'table'])(
  'in %s a no-break space is a space, and look-alike values get a warning',
  async (kind) => {
    const notesOf = async (...types) =>
      (await read(kind, `type,lat,lon\n${types.map((type) => `${type},1,1\n`).join('')}`)).report.notes;
    expect(await notesOf('road works', 'road\u00a0works', 'rain')).toEqual([]);
    expect(await notesOf('rain', 'Rain')).toEqual([
      expect.stringMatching(/"rain" and "Rain" count as different/),
    ]);
  },
);

test('JSON lists are baskets', async () => {
  expect((await read('baskets', '[["whole milk","b"],["b"]]')).data).toEqual(
    (await read('baskets', 'whole milk,b\nb', { layout: 'baskets' })).data,
  );
});

test('GBFS snapshots may be logged one a line', async () => {
  const snapshot = (time) =>
    JSON.stringify({ last_updated: time, data: { stations: [{ station_id: 'a', num_bikes_available: 1 }] } });
  expect([
    ...firstPart(await read('readings', [1.7e9, 1.7e9 + 60].map(snapshot).join('\n'))).timesMs,
  ]).toEqual([1.7e12, 1.7e12 + 60_000]);
});

describe('a limit refuses', () => {
  const claimingSize = (zip) => {
    const bytes = Buffer.from(zip);
    // In the directory at the end, an entry's unpacked size lies this far before its name.
    const SIZE_BEFORE_NAME = 22;
    bytes.writeUInt32LE(3 * 2 ** 30, bytes.lastIndexOf('xl/worksheets/sheet1.xml') - SIZE_BEFORE_NAME);
    return bytes;
  };
  test.each([
    ['a line without end', () => `a,b\n${'x'.repeat(5e6)}`, /4 MiB/],
    ['too many columns', () => 'a,'.repeat(20_000), /16,384/],
    [
      'too many fields',
      () => Array.from({ length: 20_000 }, (_, index) => `{"a${index}":1}`).join('\n'),
      /16,384/,
    ],
    ['deep JSON', () => '['.repeat(1e6), /100 levels/],
    ['deep JSON Lines', () => `{"a":1}\n${'{"a":'.repeat(1e5)}`, /100 levels/],
    ['a flood of objects', () => `[${'{},'.repeat(11e6)}{}]`, /JSON Lines/],
    [
      'a gzip bomb',
      () => Buffer.concat([gzipSync('a,b\n'), ...Array(400).fill(gzipSync(`${'x'.repeat(1e6)},1\n`))]),
      /250 times/,
    ],
    ['a zip bomb', () => claimingSize(zipSync(unzipSync(FORMS.xlsx))), /2 GiB for a sheet/],
  ])('%s', async (_, content, message) => {
    await expect(read('table', content())).rejects.toMatchObject({
      code: 'limit',
      message: expect.stringMatching(message),
    });
  });
});
