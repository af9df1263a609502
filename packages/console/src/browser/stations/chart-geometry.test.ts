import { HOUR_MS, TimeZone } from '@portent/domain';
import { expect, test } from 'vitest';
import { chartGeometry, hourTicks } from './chart-geometry.ts';

const hour = (hours) => Date.UTC(2024, 4, 1) + hours * HOUR_MS;
const reading = (hours, bikes) => ({ time: new Date(hour(hours)).toISOString(), bikes, docks: null });
const outlook = [{ validAt: new Date(hour(9)).toISOString(), expectedBikes: 1.5, interval: [0, 3] }];

test('a count holds until the next reading, and the line breaks while the station is out of service', () => {
  const readings = [reading(2, 7), reading(3, null), reading(5, 4), reading(8.5, 9)];
  expect(chartGeometry(readings, { bikes: 4, docks: 6, outlook }, hour(8))).toEqual({
    fromMs: hour(2),
    toMs: hour(9),
    top: 10,
    past: [
      [
        [hour(2), 7],
        [hour(3), 7],
      ],
      [
        [hour(5), 4],
        [hour(8), 4],
      ],
    ],
    expected: [
      [hour(8), 4],
      [hour(9), 1.5],
    ],
    band: [
      [hour(8), 4],
      [hour(9), 0],
      [hour(9), 3],
      [hour(8), 4],
    ],
  });
});

test('the last count of a station without a forecast is not carried on', () => {
  const { past, expected } = chartGeometry([reading(2, 7), reading(3, 5)], undefined, hour(8));
  expect([past[0].at(-1), expected]).toEqual([[hour(3), 5], []]);
});

test('ticks lie on round local hours, also where the offset is not whole', () => {
  // Kathmandu is 5:45 ahead, so its 06:00 is 00:15 UTC.
  expect(hourTicks(hour(0), hour(7), 3, new TimeZone('Asia/Kathmandu'))).toEqual(
    [0.25, 3.25, 6.25].map(hour),
  );
});
