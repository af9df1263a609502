import { expect, test } from 'vitest';
import { lastDaysOf } from './last-day.ts';

test('the last day holds each reading until it is too old, and sees nothing after the forecast', () => {
  const minute = 60_000;
  const readings = {
    stationIds: ['a'],
    starts: Int32Array.of(0, 3),
    timesMs: Float64Array.of(-70 * minute, -10 * minute, minute),
    bikes: Int16Array.of(4, 7, 9),
    docks: Int16Array.of(6, 3, 1),
  };
  expect(lastDaysOf(readings, 0, 30 * minute)).toEqual([
    { station: 'a', bikes: [...Array(92).fill(-1), 4, 4, -1, -1, 7] },
  ]);
});
