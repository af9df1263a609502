import { expect, test } from 'vitest';
import { unwrapperFor, withoutOutliers } from './first-view.ts';

const street = (lat, lon, count) => Array.from({ length: count }, (_, at) => [{ lat: lat + at / 100, lon }]);

test.each([3, 40])('a station at 0, 0 is left out of a city of %i', (count) => {
  const city = street(59.9, 10.7, count);
  expect(withoutOutliers([[{ lat: 0, lon: 0 }], ...city])).toEqual(city);
});

test('a system of two towns keeps both', () => {
  const towns = [...street(37.7, -122.4, 12), ...street(37.3, -121.9, 8)];
  expect(withoutOutliers(towns)).toEqual(towns);
});

test('a city on the antimeridian stays in one piece', () => {
  const city = [...street(-16.8, 179.99, 9), ...street(-16.8, -179.99, 1)];
  expect(withoutOutliers(city)).toEqual(city);
  expect(unwrapperFor(city.flat())(-179.99)).toBeCloseTo(180.01);
});
