import { expect, test } from 'vitest';
import { jsonKindOf } from '../files/json.ts';
import { memorySource } from '../files/source.ts';
import { openTable } from '../table/open-table.ts';

const json = JSON.stringify;
const sourceOf = (text) => memorySource('file', () => Buffer.from(text, 'latin1'));

async function read(text, columns?: string[]) {
  const notes = [];
  const decoding = { note: (note) => notes.push(note) };
  const table = await openTable(sourceOf(text), decoding, { isHeader: () => false, columns });
  await table.close();
  return { rows: [table.names, ...table.sample].join(' '), notes };
}

const RECORDS = [
  { id: 'a', n: 1 },
  { id: 'b', n: 2 },
];
const PLAIN = 'id,n a,1 b,2';
const DAY = '2024-03-04';

test.each([
  ['records two keys down', { success: true, result: { total: 2, records: RECORDS } }, PLAIN],
  [
    'records beside a list of their fields',
    { result: { fields: [{ id: 'id' }, { id: 'n' }], x: RECORDS } },
    PLAIN,
  ],
  ['a time beside the list', { at: DAY, lots: RECORDS }, `id,n,at a,1,${DAY} b,2,${DAY}`],
  ['a time beside dated records', { time: '2025-01-01', list: [{ made: DAY }] }, `made ${DAY}`],
  ['a name on both levels', { city: { id: 'c', lots: RECORDS } }, 'id,n,city.id a,1,c b,2,c'],
  ['a list of snapshots', [1, 2].map((at) => ({ at, lots: RECORDS })), 'id,n,at a,1,1 b,2,1 a,1,2 b,2,2'],
  ['a list under each name', { x: [{ n: 1 }], y: [{ n: 2 }] }, 'n,key 1,x 2,y'],
  [
    'features without a geometry',
    { features: RECORDS.map((properties) => ({ type: 'Feature', properties })) },
    PLAIN,
  ],
  ['orient=index', { ...RECORDS }, PLAIN],
  ['orient=index with labels', { x: RECORDS[0], y: RECORDS[1] }, 'index,id,n x,a,1 y,b,2'],
  ['orient=columns with labels', { id: { x: 'a', y: 'b' }, n: { x: 1, y: 2 } }, PLAIN],
  ['orient=columns with dates', { n: { [DAY]: 1 } }, `index,n ${DAY},1`],
  ['records by id under a key', { ok: true, lots: { 7: { n: 1 }, 9: { n: 2 } } }, 'index,n 7,1 9,2'],
  [
    'rows as lists, with their columns described',
    { meta: { view: { columns: [{ name: 'id' }, { name: 'n' }] } }, data: RECORDS.map(Object.values) },
    PLAIN,
  ],
])('finds the table in %s', async (_, document, rows) => {
  expect((await read(json(document))).rows).toBe(rows);
});

test('snapshots one a line are unfolded, with a note', async () => {
  expect(await read([1, 2].map((at) => json({ at, lots: RECORDS })).join('\n'))).toEqual({
    rows: 'id,n,at a,1,1 b,2,1 a,1,2 b,2,2',
    notes: [expect.stringContaining('"lots"')],
  });
});

test('of two unlike lists a far larger one is read, with a note, and otherwise both are named', async () => {
  const zones = [{ zone: 1, size: 2 }];
  expect((await read(json({ zones, lots: Array(9).fill(RECORDS[0]) }))).notes).toEqual([
    'Only the records under "lots" were read, not "zones".',
  ]);
  await expect(read(json({ zones, lots: RECORDS }))).rejects.toThrow(/"zones", "lots"/);
});

test('--columns renames the fields of records, if it names them all', async () => {
  expect((await read(json(RECORDS), ['x', 'y'])).rows).toBe('x,y a,1 b,2');
  await expect(read(json(RECORDS), ['x'])).rejects.toThrow(/1 column, but file has 2/);
});

const REQUESTS = [{ requested_datetime: DAY }];

test.each([
  ['GBFS', { last_updated: 1, data: { stations: [{ station_id: 'a', name: 'b' }] } }],
  ['GBFS', { last_updated: 1, ttl: 0, data: { stations: [] } }],
  ['GBFS', { last_updated: 1, ttl: 0, data: { system_id: 'a' } }],
  ['GBFS', { data: { stations: [{ station_id: 'a', num_bikes_available: 1 }] } }],
  ['records', { data: { reports: RECORDS } }],
  ['records', { last_updated: 1, ttl: 0, data: { stations: RECORDS } }],
  ['records', { id: 1, inner: { last_updated: 1, data: { stations: [{ station_id: 'a' }] } } }],
  ['Open311', { requests: REQUESTS }],
  ['records', { result: { records: REQUESTS } }],
])('it is %s: %j', async (kind, document) => {
  expect(await jsonKindOf(sourceOf(json(document)), { note: () => {} })).toBe(kind);
});

test.each([
  ['\xd0\xcf\x11\xe0\xa1\xb1', /old xls.*Save/],
  [`PK\x03\x04${'\0'.repeat(26)}mimetypeapplication/vnd.oasis.opendocument.spreadsheet`, /ods.*Save/],
  ['SQLite format 3\0', /SQLite.*Export/],
  ['ARROW1\0\0', /Feather.*Parquet/],
  ['7z\xbc\xaf\x27\x1c', /7z x/],
  ['BZh91AY&SY', /bunzip2/],
  ['\xfd7zXZ\0', /unxz/],
  ['%PDF-1.7\n', /PDF.*CSV/],
])('a file that begins with %j is refused by name', async (head, message) => {
  await expect(read(head)).rejects.toThrow(message);
});
