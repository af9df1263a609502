import { expect, test } from 'vitest';
import { adviser } from './advice.ts';

const station = (id, now, bikes) => ({ station: id, now, bikes });

test("advice takes an alert's number, or else the plan's, and never points the wrong way", () => {
  const alerts = [{ kind: 'onset', place: 'a', topic: 'empty', values: { bikesToMove: 6 } }];
  const stations = ['a', 'b', 'c'].map((id) => ({ station: id, target: 9 }));
  const forecasts = [
    station('a', 'empty', 0),
    station('b', 'full', 10),
    station('c', 'full', 8),
    station('d', 'empty', 0),
  ];
  expect(forecasts.map(adviser(alerts, { stations }))).toEqual([
    'Bring 6 bikes',
    'Take 1 bike',
    'Take bikes',
    'Bring bikes',
  ]);
});
