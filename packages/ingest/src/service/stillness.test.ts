import { expect, test } from 'vitest';
import { isFrozen } from './stillness.ts';

// The times are those of Tokyo, nine hours ahead of UTC.
test.each([
  ['a whole night', '03T19:00', '04T09:00', 200, 'Asia/Tokyo', false],
  ['just under three hours of a day', '04T09:00', '04T11:55', 200, 'Asia/Tokyo', false],
  ['three hours of a day', '04T09:00', '04T12:00', 200, 'Asia/Tokyo', true],
  ['a night and its morning', '04T02:00', '04T11:00', 200, 'Asia/Tokyo', true],
  ['a day in a small system', '04T06:00', '04T23:00', 19, 'Asia/Tokyo', false],
  ['a day in an unknown zone', '04T06:00', '04T23:00', 200, null, false],
  ['24 hours anywhere', '04T06:00', '05T06:00', 1, null, true],
  ['a week with every station closed', '04T06:00', '11T06:00', 0, 'Asia/Tokyo', false],
])('%s without a change', (_, from, to, stations, timezone, expected) => {
  const [sinceMs, timeMs] = [from, to].map((time) => Date.parse(`2024-06-${time}+09:00`));
  expect(isFrozen(sinceMs, timeMs, stations, timezone)).toBe(expected);
});
