import { OUT_OF_SERVICE, parseOptions } from '@portent/domain';
import { expect, test } from 'vitest';
import { memorySource, readingsOptions, readReadings } from '../index.ts';

/** `last` has each station's newest bikes and docks. */
async function read(text, given = {}, name = 'log') {
  const source = memorySource(name, () => Buffer.from(text));
  const { readings, report, stations } = await readReadings([source], parseOptions(readingsOptions, given));
  const { stationIds, starts, bikes, docks, timesMs } = readings;
  const last = Object.fromEntries(
    stationIds.map((id, at) => [id, [bikes[starts[at + 1] - 1], docks[starts[at + 1] - 1]]]),
  );
  return { last, stations, timesMs: [...timesMs], said: report.notes.join('\n') };
}

const TIME = '2024-05-06T08:00:00Z';
const MS = Date.parse(TIME);
const json = JSON.stringify;
const hourly = (row) =>
  Array.from({ length: 12 }, (_, hour) => row(`2024-05-06 ${10 + hour}:00`, hour)).join('\n');
const property = (key, value) => ({ key, value, modified: TIME });

test.each([
  ['German', `Zeit;Parkhaus;belegt;frei\n${TIME};a;3;7`],
  ['French, with no bikes', `Date;Nom;Places_Libres;Places_Totales\n${TIME};a;7;10`],
  ['Spanish', `fecha,estacion,bicis_disponibles,anclajes_libres\n${TIME},a,3,7`],
  ['means', `station,time,bikes,docks\na,${TIME},2.7,7.3`],
  [
    'a constant called docks',
    `station,time,bikes,docks\n${hourly((time, hour) => `a,${time},${hour % 4},10`)}`,
  ],
  ['a snapshot with its time on top', json({ fetched: TIME, lots: [{ name: 'a', occupied: 3, free: 7 }] })],
  [
    'CityBikes',
    json({ network: { stations: [{ id: 'a', free_bikes: 3, empty_slots: 7, timestamp: TIME }] } }),
  ],
  ['JCDecaux', json([{ number: 'a', available_bikes: 3, available_bike_stands: 7, last_update: MS }])],
  [
    'TfL',
    json([{ id: 'a', additionalProperties: [property('NbBikes', '3'), property('NbEmptyDocks', '7')] }]),
  ],
  [
    'TfL XML',
    `<stations lastUpdate="${MS}"><station><id>a</id><nbBikes>3</nbBikes><nbEmptyDocks>7</nbEmptyDocks></station></stations>`,
  ],
])('reads %s without flags', async (_, text) => {
  expect((await read(text)).last).toEqual({ a: [3, 7] });
});

test('reads dumps that are one a line', async () => {
  const dump = (minute, bikes) =>
    json({
      network: {
        stations: [
          { id: 'a', free_bikes: bikes, empty_slots: 10 - bikes, timestamp: `2024-05-06T08:${minute}:00Z` },
        ],
      },
    });
  const { last, timesMs } = await read(`${dump('00', 5)}\n${dump('10', 3)}\n`);
  expect([last, timesMs]).toEqual([{ a: [3, 7] }, [MS, MS + 600_000]]);
});

test('--capacity and --status name columns that no word would', async () => {
  const { last } = await read(`id,time,bikes,k,q\na,${TIME},3,10,open\nb,${TIME},3,10,closed`, {
    capacity: 'k',
    status: 'q',
  });
  expect(last).toEqual({ a: [3, 7], b: [OUT_OF_SERVICE, 7] });
});

test('a file about one site is one station, named without its date', async () => {
  const { last } = await read(`time,available,total\n${TIME},3,10`, {}, 'quay_2024-05-06.csv');
  expect(last).toEqual({ quay: [3, 7] });
});

test('a closed station is out of service', async () => {
  const { last } = await read(`id,time,bikes,docks,etat\na,${TIME},0,9,Fermée\nb,${TIME},0,9,Ouverte`);
  expect(last).toEqual({ a: [OUT_OF_SERVICE, 9], b: [0, 9] });
});

test('a column for each car park holds free places, below a row of capacities', async () => {
  const { last, said } = await read(
    `Zeit,Parkhaus Ost,Dom\ngesamt,(50),(20)\n${hourly((time) => `${time},8,voll`)}`,
  );
  expect(last).toEqual({ 'Parkhaus Ost': [42, 8], Dom: [20, 0] });
  expect(said).toMatch(/taken for free places/);
});

test('asks which of two unnamed counts is the bikes, and then finds the docks', async () => {
  const text = hourly((time, hour) => `a,${time},${hour % 4},${10 - (hour % 4)}`);
  await expect(read(text)).rejects.toThrow(/add up to a constant/);
  expect((await read(text, { bikes: 'column 3' })).last).toEqual({ a: [3, 7] });
});

test('takes names and places from readings, and mends swapped and far-off ones', async () => {
  const places = ['60,10', '60.01,10', '60,10.01', '10,60', '-30,-50'];
  const rows = places.map((place, id) => `${id},Stop ${id},${place},${TIME},1`);
  const { stations, said } = await read(['id,name,lat,lon,time,bikes', ...rows].join('\n'));
  expect(stations.slice(3)).toEqual([
    { id: '3', name: 'Stop 3', lat: 60, lon: 10 },
    { id: '4', name: 'Stop 4', lat: null, lon: null },
  ]);
  expect(said).toMatch(/swapped[^]*far from/);
});

test('--where and --since select among GBFS snapshots', async () => {
  const stations = ['a', 'b'].map((station_id) => ({ station_id, num_bikes_available: 1 }));
  const log = [MS - 60_000, MS].map((ms) => json({ last_updated: ms / 1000, data: { stations } })).join('\n');
  const { last, timesMs } = await read(log, { where: ['station_id=b'], since: TIME });
  expect([Object.keys(last), timesMs]).toEqual([['b'], [MS]]);
  await expect(read(log, { where: ['town=x'] })).rejects.toThrow(/no such field/);
});

test.each([
  ['is_installed', false],
  ['is_renting', 0],
  ['is_returning', 'false'],
])('a GBFS station whose %s is %j is out of service, and the note names that flag', async (flag, value) => {
  const stations = [{ station_id: 'a', num_bikes_available: 3, num_docks_available: 7, [flag]: value }];
  const { last, said } = await read(json({ last_updated: MS / 1000, data: { stations } }));
  expect(last.a[0]).toBe(OUT_OF_SERVICE);
  expect(said).toContain(`because ${flag} is false`);
});
