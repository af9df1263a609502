import { expect, test } from 'vitest';
import { matches } from './filter.ts';

const ALERTS = {
  city: { district: null, place: null },
  north: { district: 'North', place: null },
  south: { district: 'South', place: null },
  brent: { district: 'North', place: 'Brent' },
  barnet: { district: 'North', place: 'Barnet' },
};

test.each([
  ['city', ['city', 'north', 'south']],
  ['district/North', ['north']],
  ['area/Brent', ['brent']],
  [null, ['city', 'north', 'south', 'brent', 'barnet']],
])('a subscriber whose scope is %s gets the alerts of %j', (scope, expected) => {
  const filter = { kinds: [], leastSeverity: null, feed: null, places: [], topics: [], scope };
  const received = Object.keys(ALERTS).filter((name) =>
    matches(filter, { kind: 'kpi', severity: 'critical', feed: 'london', topic: null, ...ALERTS[name] }),
  );
  expect(received).toEqual(expected);
});
