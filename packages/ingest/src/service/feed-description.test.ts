import { expect, test } from 'vitest';
import { MAX_STATIONS, mergeStations } from './feed-description.ts';

const station = (id, name = null, lat = null, lon = lat) => ({ id, name, lat, lon });

test('what a new list leaves out stays as it was', () => {
  const known = [station('gone', 'Pier', 1), station('renamed', 'Old', 2), station('moved', 'Park', 3)];
  expect(
    mergeStations(known, [station('renamed', 'New'), station('moved', null, 4), station('new')]),
  ).toEqual([
    station('gone', 'Pier', 1),
    station('renamed', 'New', 2),
    station('moved', 'Park', 4),
    station('new'),
  ]);
});

test('a full list drops the station that has been gone longest', () => {
  const known = Array.from({ length: MAX_STATIONS }, (_, index) => station(String(index)));
  const ids = mergeStations(known, [station('0'), station('new')]).map(({ id }) => id);
  expect([ids.length, ids[0], ...ids.slice(-2)]).toEqual([MAX_STATIONS, '2', '0', 'new']);
});

test('a station that a whole list leaves out is marked as removed, until it is listed again', () => {
  const [a, b] = ['a', 'b'].map((id) => ({ id, name: id, lat: 1, lon: 2 }));
  const without = mergeStations([a, b], [b], true);
  expect(without).toEqual([{ ...a, isRemoved: true }, b]);
  expect(mergeStations(without, [a, b], true)).toEqual([a, b]);
});
