import { NO_DOCK_COUNT, openDataRef, OUT_OF_SERVICE, parseOptions, storeInMemory } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { memorySource, READERS } from '../index.ts';
import { readOptions } from '../readers.ts';

const START = Date.parse('2024-05-06T08:00:00Z') / 1000;
const DAY = 86_400;

const sourcesOf = (files) =>
  files.map((file, index) =>
    memorySource(`file${index}`, () => Buffer.from(typeof file === 'string' ? file : JSON.stringify(file))),
  );

/** Each row is [station, minutes after START, bikes, docks]. */
async function read(files, given = {}) {
  const { data, report } = await READERS.readings(
    sourcesOf([files].flat()),
    parseOptions(readOptions, given),
    storeInMemory,
  );
  const { timesMs, bikes, docks } = openDataRef(data.parts[0]);
  const rows = Array.from(timesMs, (ms, row) => [
    data.stationIds[data.starts.findLastIndex((start) => start <= row)],
    (ms / 1000 - START) / 60,
    bikes[row],
    docks[row],
  ]);
  return { rows, data, said: report.notes.join('\n'), skipped: report.skipped };
}

const station = (id, rest) => ({ station_id: id, num_bikes_available: 5, num_docks_available: 2, ...rest });
const snapshot = (minutes, ...stations) => ({ last_updated: START + 60 * minutes, data: { stations } });
const table = (columns, ...rows) =>
  [`station,time,${columns}`, ...rows.map((row, index) => `s${index},${START},${row}`)].join('\n');
const counts = ({ rows }) => rows.map((row) => row.slice(2));
const refusal = (field, message) => ({ code: 'input', field, message: expect.stringMatching(message) });

describe('the snapshot is the clock', () => {
  test('a listed station is known however old or far ahead its report is, and an old one is noted', async () => {
    const { rows, said } = await read(
      snapshot(
        0,
        station('ahead', { last_reported: START + 400 * DAY }),
        station('closed', { last_reported: START - 99 * DAY, is_renting: 0 }),
        station('old', { last_reported: START - 90 * DAY }),
      ),
    );
    expect(rows).toEqual([
      ['ahead', 0, 5, 2],
      ['closed', 0, OUT_OF_SERVICE, 2],
      ['old', 0, 5, 2],
    ]);
    expect(said).toMatch(/1 station in service last reported over a day .* "old" at 2024-02-06/);
  });

  test('no snapshot rewrites an earlier one', async () => {
    const at = (minutes, bikes) =>
      snapshot(minutes, station('a', { last_reported: START, num_bikes_available: bikes }));
    const { rows, skipped } = await read([at(0, 5), at(15, 0), at(0, 9)]);
    expect(rows).toEqual([
      ['a', 0, 5, 2],
      ['a', 15, 0, 2],
    ]);
    expect(skipped).toMatchObject([{ reason: expect.stringMatching(/contradicts an earlier/), count: 1 }]);
  });

  test('without last_updated the newest report dates the snapshot, but not one from a fast clock', async () => {
    const stations = [-9000, -60, 0, 120, 7200].map((lead) => station(lead, { last_reported: START + lead }));
    const { rows, said } = await read({ last_updated: 0, data: { stations } });
    expect(rows.map(([, minutes]) => minutes)).toEqual([2, 2, 2, 2, 2]);
    expect(said).toMatch(/no usable last_updated/);
  });

  test('a feed that leaves every last_reported blank is read whole', async () => {
    const blank = snapshot(0, station('a', { last_reported: 0 }), station('b', { last_reported: null }));
    expect((await read(blank)).rows).toHaveLength(2);
  });

  test('a flattened table takes last_updated over last_reported', async () => {
    const { rows } = await read(`station_id,last_reported,last_updated,bikes\na,${START - DAY},${START},1`);
    expect(rows).toEqual([['a', 0, 1, NO_DOCK_COUNT]]);
  });
});

describe('--vehicle-type', () => {
  const electric = { vehicleType: 'electric' };
  const typed = (amounts) => ({
    vehicle_types_available: Object.entries(amounts).map(([id, count]) => ({ vehicle_type_id: id, count })),
  });
  const definitions = {
    data: {
      vehicle_types: [
        { vehicle_type_id: 'boost', propulsion_type: 'electric_assist' },
        { vehicle_type_id: 'moped', propulsion_type: 'electric' },
        { vehicle_type_id: 'plain', propulsion_type: 'human' },
      ],
    },
  };

  test.each([
    { num_ebikes_available: 3 },
    { num_bikes_available_types: { mechanical: 2, ebike: 3 } },
    { num_bikes_available_types: { classic: 2, electric: 3 } },
    { num_bikes_available_types: [{ mechanical: 2 }, { ebike: 3 }] },
    typed({ plain: 2, boost: 2, moped: 1 }),
  ])('finds three e-bikes in %j', async (fields) => {
    const found = await read([snapshot(0, station('a', fields)), definitions], electric);
    expect([counts(found), found.data.vehicleType]).toEqual([[[3, 2]], 'electric']);
  });

  test.each([
    ['num_ebikes_available', '3'],
    ['num_bikes_available_types.ebike', '3'],
    ['num_bikes_available_types', '"[{""mechanical"":2},{""ebike"":3}]"'],
  ])('finds them in the column %s', async (column, cell) => {
    expect(counts(await read(table(`bikes,docks,${column}`, `5,2,${cell}`), electric))).toEqual([[3, 2]]);
  });

  test('an id takes the docks of its type, and a station that leaves the type out has none', async () => {
    const vehicle_docks_available = [
      { vehicle_type_ids: ['plain', 'boost'], count: 1 },
      { vehicle_type_ids: ['moped'], count: 1 },
    ];
    const feed = snapshot(
      0,
      station('a', { ...typed({ plain: 1, boost: 4 }), vehicle_docks_available }),
      station('b', typed({ plain: 5 })),
    );
    expect(counts(await read(feed, { vehicleType: 'boost' }))).toEqual([
      [4, 1],
      [0, 2],
    ]);
  });

  test.each([[electric], [{ bikes: 'num_ebikes_available' }]])(
    'with %j a station full of other bikes is empty, and one with nothing stays unknown',
    async (given) => {
      const none = { num_ebikes_available: 0, num_docks_available: 0 };
      const feed = snapshot(0, station('a', none), station('b', { ...none, num_bikes_available: 0 }));
      for (const file of [feed, table('bikes,docks,num_ebikes_available', '5,0,0', '0,0,0')])
        expect(counts(await read(file, given))).toEqual([
          [0, NO_DOCK_COUNT],
          [0, 0],
        ]);
    },
  );

  test.each([
    [snapshot(0, station('a', typed({ x: 1, y: 4 }))), electric, /types are "x", "y".*vehicle_types.json/],
    [snapshot(0, station('a', typed({ x: 5 }))), { vehicleType: 'cargo' }, /types are "x"\.$/],
    [snapshot(0, station('a')), electric, /does not count vehicles by type/],
    [table('bikes', '1'), electric, /does not count vehicles by type/],
    [table('bikes,ebikes', '1,1'), { vehicleType: 'cargo' }, /types are "electric"/],
    [table('bikes,ebikes', '1,1'), { ...electric, bikes: 'bikes' }, /only one/],
  ])('is refused when it cannot be obeyed (%#)', async (file, given, message) => {
    await expect(read(file, given)).rejects.toMatchObject(refusal('vehicleType', message));
  });
});

describe('free docks', () => {
  test('a negative count is a full station, and a placeholder is no count', async () => {
    const docks = [-2, -999, 999999];
    const feed = snapshot(0, ...docks.map((free, id) => station(id, { num_docks_available: free })));
    for (const file of [feed, table('bikes,docks', ...docks.map((free) => `5,${free}`))]) {
      const found = await read(file);
      expect(counts(found).map(([, free]) => free)).toEqual([0, NO_DOCK_COUNT, NO_DOCK_COUNT]);
      expect(found.said).toMatch(/In 1 reading a station has more bikes than docks[^]*In 2 readings/);
    }
  });

  test('follow from the capacity, and more bikes than that is a full station', async () => {
    const found = await read(table('bikes,capacity', '4,10', '12,10', '3,0'));
    expect(counts(found).map(([, free]) => free)).toEqual([6, 0, NO_DOCK_COUNT]);
  });
});

describe('column flags on GBFS', () => {
  const fields = { code: 'X', types: [{ cargo: 1 }], spare: 8, last_reported: START - 600 };
  const feed = { ...snapshot(0, station('a', fields)), fetched: '2024-05-06 10:05' };

  test('name fields of the station or of the snapshot', async () => {
    const given = { station: 'code', bikes: 'types.cargo', docks: 'spare', time: 'last_reported' };
    expect((await read(feed, given)).rows).toEqual([['X', -10, 1, 8]]);
    expect((await read(feed, { time: 'fetched', inputTimezone: 'Europe/Oslo' })).rows[0][1]).toBe(5);
  });

  test.each(['station', 'time', 'bikes', 'docks'])('--%s is refused without its field', async (flag) => {
    await expect(read(feed, { [flag]: 'nothing' })).rejects.toMatchObject(
      refusal(flag, /no such field.*"spare"/),
    );
  });

  test('--lat is obeyed or refused for a list of stations', async () => {
    const list = (given) =>
      READERS.stations(
        sourcesOf([snapshot(0, { station_id: 'a', lat: 1, y: 3, lon: 2 })]),
        parseOptions(readOptions, given),
      );
    expect((await list({ lat: 'y' })).data.stations).toMatchObject([{ lat: 3, lon: 2 }]);
    await expect(list({ lat: 'z' })).rejects.toMatchObject(refusal('lat', /no such field/));
  });
});

describe('zones', () => {
  const log = 'station,time,bikes\na,2024-05-06 08:00,1';

  test.each([
    [{ timezone: 'Asia/Taipei' }, -480],
    [{ timezone: 'Asia/Taipei', inputTimezone: 'UTC' }, 0],
    [{ inputTimezone: 'America/New_York' }, 240],
  ])('a time that names none is read by %j', async (given, minutes) => {
    const { rows, data } = await read(log, given);
    expect([rows[0][1], data.hasZonedTimes, data.inputTimezone]).toEqual([
      minutes,
      false,
      given.inputTimezone,
    ]);
  });

  test('--input-timezone holds for events too, and leaves alone a time that names its zone', async () => {
    const events = 'type,lat,lon,time\na,1,1,2024-05-06 10:00\na,1,1,2024-05-06T08:00Z';
    const { data } = await READERS.events(
      sourcesOf([events]),
      { inputTimezone: 'Europe/Oslo' },
      storeInMemory,
    );
    expect([...openDataRef(data.parts[0]).timesMs]).toEqual([START * 1000, START * 1000]);
  });

  test.each([
    ['Europe/Paris', 'Europe/Paris'],
    ['Paris time', undefined],
  ])('the feed names the zone %s', async (timezone, expected) => {
    const { data } = await read([snapshot(0, station('a')), { data: { system_id: 'x', timezone } }]);
    expect([data.feedTimezone, data.hasZonedTimes]).toEqual([expected, true]);
  });
});

test('virtual and valet stations are marked, in GBFS and in a table', async () => {
  const place = { lat: 1, lon: 2 };
  const feed = snapshot(
    0,
    { station_id: 'a', ...place, is_virtual_station: true },
    { station_id: 'b', ...place, is_valet_station: 1 },
    { station_id: 'c', ...place, is_virtual_station: false },
  );
  const list = 'id,lat,lon,is_virtual_station,is_valet_station\na,1,2,TRUE,\nb,1,2,0,1\nc,1,2,false,';
  for (const file of [feed, list]) {
    const { data } = await READERS.stations(sourcesOf([file]), parseOptions(readOptions, {}));
    expect(data.stations.map(({ isVirtual }) => isVirtual)).toEqual([true, true, undefined]);
  }
});

test.each([
  [
    snapshot(0, station('a', { is_renting: 0 })),
    'Every reading is out of service, because is_renting is false.',
  ],
  [
    table('bikes,docks,is_installed,is_renting,is_returning', '1,1,0,1,1', '1,1,1,1,0'),
    'Every reading is out of service, because is_installed or is_returning is false.',
  ],
  [
    snapshot(0, station('a', { is_returning: false }), station('b'), station('c')),
    'The newest reading of 1 of 3 stations is out of service, because is_returning is false.',
  ],
  [table('bikes,docks,is_renting', '1,1,0', ...Array(19).fill('1,1,1')), ''],
])('a note names the cause when many stations are out of service (%#)', async (file, note) => {
  expect((await read(file)).said).toBe(note);
});
