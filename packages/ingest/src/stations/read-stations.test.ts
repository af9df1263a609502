import { gzipSync } from 'node:zlib';
import { NO_DOCK_COUNT, OUT_OF_SERVICE, parseOptions } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { memorySource, readingsOptions, readReadings, readStations } from '../index.ts';

const sourcesOf = (files) =>
  [files].flat().map((file, index) => memorySource(`file${index}`, () => Buffer.from(file)));

async function read(files, given = {}) {
  const { readings, report, stations } = await readReadings(
    sourcesOf(files),
    parseOptions(readingsOptions, given),
  );
  const rows = readings.stationIds.flatMap((id, station) =>
    Array.from({ length: readings.starts[station + 1] - readings.starts[station] }, (_, index) => {
      const row = readings.starts[station] + index;
      return [
        id,
        new Date(readings.timesMs[row]).toISOString().slice(0, 16),
        readings.bikes[row],
        readings.docks[row],
      ];
    }),
  );
  return {
    rows,
    stations,
    notes: report.notes,
    skipped: Object.fromEntries(report.skipped.map(({ reason, count }) => [reason, count])),
    report,
  };
}

const HEADER = 'station_id,timestamp,num_bikes_available,num_docks_available';
const CLEAN = `${HEADER}\nØst,2024-03-04T08:00:00Z,3,7\nØst,2024-03-24T20:00:00Z,0,10\n`;
const ROWS = [
  ['Øst', '2024-03-04T08:00', 3, 7],
  ['Øst', '2024-03-24T20:00', 0, 10],
];

describe('a table of readings', () => {
  test.each([
    ['clean', CLEAN],
    ['gzipped', gzipSync(CLEAN)],
    ['with a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['in UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['in Windows-1252', Buffer.from(CLEAN, 'latin1')],
    ['with a sep line', `sep=;\n${CLEAN.replaceAll(',', ';')}`],
    ['with titles and empty rows', `Bikes, March,,\n,,,\n${CLEAN}\n,,,\n`],
    [
      'in the Barcelona layout',
      'station\ttimestamp\tused_slots\tfree_slots\nØst\t2024-03-04 08:00:00\t3\t7\nØst\t2024-03-24 20:00:00\t0\t10',
    ],
    [
      'unsorted, day first',
      'Station ID;Time;Bikes;Docks\n Øst ;24/03/2024 20:00;0,0;10\nØst;04/03/2024 08:00;3,0;7',
    ],
    ['month first, told by a later row', `${HEADER}\nØst,3/4/2024 8:00 AM,3,7\nØst,3/24/2024 8:00 PM,0,10`],
    [
      'with date and time apart',
      'station,date,time,bikes,docks\nØst,2024-03-04,08:00,3,7\nØst,2024-03-24,20:00,0,10',
    ],
    ['in epoch seconds and milliseconds', `${HEADER}\nØst,1709539200,3,7\nØst,1711310400000,0,10`],
  ])('reads the same when %s', async (_, file) => {
    expect(await read(file)).toMatchObject({ rows: ROWS, report: { rows: 2, skipped: [] } });
  });

  test('counts each bad row under its reason, and says where the first is', async () => {
    const good = Array.from({ length: 40 }, (_, minute) => `a,2024-03-04T08:${10 + minute}Z,1,1`);
    const bad = [
      'a,,1,1',
      'a,soon,1,1',
      'a,3020-01-01,1,1',
      'a,2001-01-01,1,1',
      ',2024-03-04,1,1',
      'a,2024-03-04,-1,1',
      'a,2024-03-04,NULL,1',
      'a,2024-03-04,1',
      'a,2024-03-04,1,1,1',
      good[0],
      '"a,2024-03-04,1,1',
    ];
    const { rows, skipped, report } = await read([HEADER, ...good, ...bad].join('\n'));
    expect(rows).toHaveLength(good.length);
    expect(Object.values(skipped)).toEqual(bad.map(() => 1));
    expect(report.skipped.find(({ reason }) => reason === 'the time cannot be read').example).toBe(
      'file0, line 43, column "timestamp": "soon"',
    );
  });

  test('of two readings for one instant the later row holds', async () => {
    const { rows, skipped } = await read(`${HEADER}\na,2024-03-04,1,1\na,2024-03-04,2,0`);
    expect([rows, skipped]).toEqual([
      [['a', '2024-03-04T00:00', 2, 0]],
      { 'a duplicate reading that a later row contradicts': 1 },
    ]);
  });

  test('the hour that clocks repeat is told apart by the order of the rows', async () => {
    const { rows, notes } = await read(
      [
        HEADER,
        ...['01:45', '02:15', '02:45', '02:15', '02:45', '03:15'].map((time) => `a,2022-10-30 ${time},1,1`),
      ].join('\n'),
      { timezone: 'Europe/Oslo' },
    );
    expect(rows.map(([, time]) => time.slice(11))).toEqual([
      '23:45',
      '00:15',
      '00:45',
      '01:15',
      '01:45',
      '02:15',
    ]);
    expect(notes).toEqual([expect.stringMatching(/clocks repeat/)]);
  });

  test('a station that is not renting is out of service', async () => {
    const { rows } = await read(
      `${HEADER},is_renting\na,2024-03-04,5,1,false\nb,2024-03-04,5,1,0\nc,2024-03-04,5,,TRUE`,
    );
    expect(rows.map((row) => row.slice(2))).toEqual([
      [OUT_OF_SERVICE, 1],
      [OUT_OF_SERVICE, 1],
      [5, NO_DOCK_COUNT],
    ]);
  });

  test.each([
    ['', /is empty/],
    [HEADER, /holds no readings/],
    [
      `${HEADER}\na,03/04/2020,1,1`,
      /line 2, column "timestamp": "03\/04\/2020" could have the day or the month first.*--date-order/,
    ],
    [
      `${HEADER}\na,x,1,1\na,y,1,1\na,2024-03-04,1,1`,
      /2 of 3 rows of file0 cannot be read. The main cause: the time cannot be read/,
    ],
    [
      'station,timestamp,free\na,2024-03-04,1',
      /no column for the bikes available.*--bikes. Its columns are "station", "timestamp", "free"/,
    ],
    [
      `${HEADER},last_reported\na,2024-03-04,1,1,2024-02-04`,
      /"timestamp" and "last_reported" could each be the time. Choose one with --time/,
    ],
    [gzipSync(CLEAN).subarray(0, 40), /damaged gzip file/],
    [Buffer.of(1, 0, 0, 0, 0, 9, 9, 0), /is not text/],
  ])('refuses a file and names the cause (%#)', async (file, message) => {
    await expect(read(file)).rejects.toMatchObject({
      code: 'input',
      message: expect.stringMatching(message),
    });
  });

  test('flags settle what the file leaves open', async () => {
    const { rows } = await read('n,when,free\na,03/04/2020,1', {
      station: 'N',
      time: 'when',
      bikes: 'free',
      dateOrder: 'mdy',
    });
    expect(rows).toEqual([['a', '2020-03-04T00:00', 1, NO_DOCK_COUNT]]);
  });
});

describe('GBFS snapshots', () => {
  const feed = (stations, rest = { last_updated: 1497183817 }) =>
    JSON.stringify({ ...rest, data: { stations } });
  const entry = (station_id, rest) => ({
    station_id,
    last_reported: 1497183817,
    num_bikes_available: 5,
    num_docks_available: 2,
    ...rest,
  });
  const TIME = '2017-06-11T12:23';

  test('7 and "7" are one station and "007" is another; a repeat is counted', async () => {
    const { rows, skipped } = await read([
      feed([entry(7), entry('007')]),
      feed([entry('7', { last_reported: 1497183817000 })]),
    ]);
    expect([rows, skipped]).toEqual([
      [
        ['007', TIME, 5, 2],
        ['7', TIME, 5, 2],
      ],
      { 'a duplicate reading': 1 },
    ]);
  });

  test('a last_reported of 0, null or a huge negative is unknown, and the other stations load', async () => {
    const { rows, skipped } = await read(
      feed([
        ...[0, null, -62135596800].map((last_reported) => entry('x', { last_reported })),
        entry('a'),
        entry('b'),
        entry('c'),
      ]),
    );
    expect([rows.map(([id]) => id), skipped]).toEqual([['a', 'b', 'c'], { 'the time is unknown': 3 }]);
  });

  test.each([false, 0, 'false'])('is_renting %j is out of service', async (is_renting) => {
    expect((await read(feed([entry('a', { is_renting })]))).rows).toEqual([['a', TIME, OUT_OF_SERVICE, 2]]);
  });

  test('version 3 has vehicles, RFC 3339 times and translated names; a damaged snapshot is counted', async () => {
    const status = feed(
      [{ station_id: 'a', last_reported: '2017-06-11T14:23:37+02:00', num_vehicles_available: 4 }],
      { version: '3.0' },
    );
    const information = feed([
      { station_id: 'a', name: [{ language: 'fr', text: 'Gare' }], lat: 48.8, lon: 2.3 },
    ]);
    expect(await read([status, information, status.slice(0, 30)])).toMatchObject({
      rows: [['a', TIME, 4, NO_DOCK_COUNT]],
      stations: [{ id: 'a', name: 'Gare', lat: 48.8, lon: 2.3 }],
      skipped: { 'a whole snapshot is damaged': 1 },
    });
  });
});

describe('a table of stations', () => {
  const list = (file, given = {}) => readStations(sourcesOf(file), parseOptions(readingsOptions, given));

  test('finds its columns by name, takes decimal commas, and leaves 0,0 unlocated', async () => {
    const { stations, report } = await list(
      'id;longitude;latitude;name\n1;2,18;41,397;"Gran; Via"\n2;0;0;NA',
    );
    expect(stations).toEqual([
      { id: '1', name: 'Gran; Via', lat: 41.397, lon: 2.18 },
      { id: '2', name: null, lat: null, lon: null },
    ]);
    expect(report.notes).toEqual(['1 station unlocated, with the coordinates 0,0, such as "2".']);
  });

  test('asks which mark is decimal when no cell tells', async () => {
    const file = 'id;lat;lon\n1;41,397;2,181';
    await expect(list(file)).rejects.toThrow(/could be 41397 or 41.397.*--decimal/);
    expect((await list(file, { decimal: 'comma' })).stations[0]).toMatchObject({ lat: 41.397, lon: 2.181 });
  });
});
