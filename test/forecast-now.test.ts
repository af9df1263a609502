// What "now" is, for the feeds and files that people have.
import { describe, expect, test } from 'vitest';
import { portent, portentJson, scratch } from './support/portent.ts';

const file = scratch();
const NOON = Date.UTC(2025, 4, 6, 12) / 1000;
const iso = (seconds) => new Date(seconds * 1000).toISOString().replace('.000', '');
const of = ({ forecasts }, id) => forecasts.find(({ station }) => station === id);

/** Snapshots 10 minutes apart, the last at 12:07. `stationsAt` gets the number of snapshots still to come. */
function feed(name, stationsAt) {
  const lines = Array.from({ length: 30 }, (_, index) => {
    const time = NOON + 420 - 600 * (29 - index);
    const stations = Object.entries(stationsAt(29 - index, time)).map(([id, [bikes, docks, more]]) => ({
      ...{ station_id: id, num_bikes_available: bikes, num_docks_available: docks, last_reported: time },
      ...{ is_installed: true, is_renting: true, is_returning: true, ...more },
    }));
    return JSON.stringify({ last_updated: time, ttl: 60, data: { stations } });
  });
  return file(name, lines.join('\n'));
}

/** Four stations, read each quarter of an hour up to noon. */
function table(name, write = iso, more = []) {
  const rows = Array.from({ length: 40 }, (_, ago) =>
    [...'pqrs'].map((id) => `${id},${write(NOON - 900 * ago, id)},${ago % 5},${8 - (ago % 5)}`),
  );
  return file(name, ['station_id,timestamp,bikes,docks', ...rows.flat(), ...more].join('\n'));
}

describe('in GBFS', () => {
  test('the newest snapshot counts although it lies between ticks, and --at goes back', async () => {
    const path = feed('newest.jsonl', (left) => ({ dock: [left, 40 - left] }));
    expect(of(await portentJson(['forecast', path]), 'dock')).toMatchObject({
      at: '2025-05-06T12:07:00Z',
      validAt: '2025-05-06T13:07:00Z',
      bikes: 0,
      emptyAt: '2025-05-06T12:07:00Z',
    });
    expect(of(await portentJson(['forecast', path, '--at', '2025-05-06 11:40']), 'dock').bikes).toBe(3);
    expect(await portent(['forecast', path, '--at', '2025-05-07'])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/--at must lie within the readings/),
    });
  });

  test("a station's last contact neither silences it, nor rewrites its past, nor moves the clock", async () => {
    const result = await portentJson([
      'forecast',
      feed('contact.jsonl', (left, time) => ({
        quiet: [0, 9, { last_reported: NOON - 9e6 }],
        backdated: [left < 2 ? 0 : 5, 4, { last_reported: NOON - 7200 }],
        fast: [3, 3, { last_reported: time + 86_400 }],
      })),
      ...['--test-share', 1],
    ]);
    expect([result.at, result.unknownStations, of(result, 'quiet').now]).toEqual([
      '2025-05-06T12:07:00Z',
      [],
      'empty',
    ]);
    expect(result.stationScores[0].model.classes.map(({ support }) => support)).toEqual([14, 1, 0]);
  });

  test('a station can run out of e-bikes alone, and a model knows which it learned', async () => {
    const path = feed('electric.jsonl', () => ({ dock: [6, 4, { num_ebikes_available: 0 }] }));
    const electric = await portentJson([
      'forecast',
      path,
      '--vehicle-type',
      'electric',
      '--save',
      file('electric.json'),
    ]);
    const all = await portentJson(['forecast', path, '--model', file('electric.json')]);
    expect([of(electric, 'dock').now, of(all, 'dock').now]).toEqual(['empty', 'normal']);
    expect(all.warnings).toContainEqual(expect.stringMatching(/learned from vehicles of type "electric"/));
  });

  test('a virtual station is never full, and may be empty', async () => {
    const list = ['parked', 'bare'].map((id) => ({
      station_id: id,
      name: id,
      lat: 48.2,
      lon: 16.4,
      is_virtual_station: true,
    }));
    const result = await portentJson([
      ...['forecast', feed('virtual.jsonl', () => ({ parked: [7, 0], bare: [0, 0], dock: [7, 0] }))],
      ...[
        '--stations',
        file('virtual.json', JSON.stringify({ last_updated: NOON, data: { stations: list } })),
      ],
    ]);
    expect(['parked', 'bare', 'dock'].map((id) => of(result, id).now)).toEqual(['normal', 'empty', 'full']);
    expect(of(result, 'parked')).toMatchObject({ docks: null, fullAt: null, probabilities: { full: 0 } });
  });

  test('a feed in which nothing rents says so', async () => {
    const { stderr } = await portent([
      'forecast',
      feed('closed.jsonl', () => ({ dock: [3, 3, { is_renting: false }] })),
    ]);
    expect(stderr).toMatch(/is_renting[^]*No station is known/);
  });
});

describe('in a table', () => {
  test.each([1800, 86_400 * 400])(
    'a clock that is %i seconds fast harms only its own station',
    async (lead) => {
      const right = await portentJson(['forecast', table('right.csv')]);
      const result = await portentJson([
        'forecast',
        table('fast.csv', (time, id) => iso(time + (id === 's' ? lead : 0))),
      ]);
      expect([result.at, of(result, 'p').bikes]).toEqual([right.at, 0]);
      expect(result.stationScores[0].samples).toBe(right.stationScores[0].samples);
      expect(result.warnings[0]).toMatch(/^Station "s" has readings dated well after/);
    },
  );

  test('one reading from years before does not move the backtest', async () => {
    const result = await portentJson(['forecast', table('old.csv', iso, ['s,2001-01-01T00:00:00Z,1,1'])]);
    expect(result.samples).toEqual((await portentJson(['forecast', table('right.csv')])).samples);
  });

  test('a single snapshot gets a forecast and a warning', async () => {
    const result = await portentJson([
      'forecast',
      file('lone.csv', `station_id,timestamp,bikes,docks\np,${iso(NOON + 5)},1,9`),
    ]);
    expect(of(result, 'p').probabilities.empty).toBeGreaterThan(of(result, 'p').probabilities.full);
    expect(result.warnings).toEqual([expect.stringMatching(/only one reading for each station/)]);
  });

  const naive = (time) => iso(time).slice(0, -1);
  const places = () => [
    '--stations',
    file('lima.csv', 'id,lat,lon\np,-12.05,-77.04\nq,-12.06,-77.03\nr,51,0\n'),
  ];
  test.each([
    ['zoned times and coordinates', iso, places, 'America/Lima', 'coordinates', '12:00'],
    ['zoned times alone', iso, () => [], 'UTC', 'default', '12:00'],
    ['local times and coordinates', naive, places, 'UTC', 'default', '12:00'],
    [
      'local times and --timezone',
      naive,
      () => ['--timezone', 'Asia/Tokyo'],
      'Asia/Tokyo',
      'option',
      '03:00',
    ],
    [
      '--input-timezone beside --timezone',
      naive,
      () => ['--input-timezone', 'UTC', '--timezone', 'Asia/Tokyo'],
      'Asia/Tokyo',
      'option',
      '12:00',
    ],
    [
      '--input-timezone alone',
      naive,
      () => ['--input-timezone', 'Asia/Tokyo'],
      'Asia/Tokyo',
      'input',
      '03:00',
    ],
  ])('%s give their zone', async (_, write, flags, timezone, timezoneSource, clock) => {
    expect(await portentJson(['forecast', table('zone.csv', write), ...flags()])).toMatchObject({
      timezone,
      timezoneSource,
      at: `2025-05-06T${clock}:00Z`,
    });
  });

  test('a reason names the hours that it is about', async () => {
    const rows = Array.from(
      { length: 24 * 14 + 9 },
      (_, hour) => `p,${iso(NOON - 43_200 + 3600 * hour)},${hour % 24 >= 20 ? '0,10' : '5,5'}`,
    );
    const path = file('evening.csv', ['station_id,timestamp,bikes,docks', ...rows].join('\n'));
    const { because } = of(await portentJson(['forecast', path, '--step', '1h', '--horizon', '12h']), 'p');
    expect(because.slice(0, 2)).toEqual(['5 bikes', expect.stringMatching(/pick-ups .* expected by 20:00$/)]);
  });
});
