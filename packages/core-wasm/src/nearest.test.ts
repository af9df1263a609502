import { seededRandom } from '@portent/domain';
import { expect, test } from 'vitest';
import { nearestPlaces } from './index.ts';

function haversine(a, b) {
  const radians = Math.PI / 180;
  const h =
    Math.sin(((a.lat - b.lat) * radians) / 2) ** 2 +
    Math.cos(a.lat * radians) * Math.cos(b.lat * radians) * Math.sin(((a.lon - b.lon) * radians) / 2) ** 2;
  return 2 * 6_371_008.8 * Math.asin(Math.sqrt(h));
}

test.each([
  ['a city', 59.9, 10.7],
  ['the antimeridian', -17, 179.98],
  ['the pole', 89.95, 0],
])('nearest places agree with sorting by haversine around %s', (_, lat, lon) => {
  const random = seededRandom(1);
  const places = Array.from({ length: 80 }, () => ({
    lat: lat + 0.04 * random(),
    lon: ((lon + (lat > 89 ? 360 : 0.04) * random() + 180) % 360) - 180,
  }));
  const expected = places.map((place) =>
    [...places.keys()]
      .filter((other) => places[other] !== place && other % 7 !== 0 && haversine(place, places[other]) <= 900)
      .sort((a, b) => haversine(place, places[a]) - haversine(place, places[b]))
      .slice(0, 5),
  );
  expect(expected.flat().length).toBeGreaterThan(20);
  expect(
    nearestPlaces(places, { limit: 5, withinMeters: 900, isCandidate: (other) => other % 7 !== 0 }),
  ).toEqual(expected);
});

test('a place without coordinates neither has nor is a neighbour', () => {
  expect(
    nearestPlaces(
      [
        { lat: 1, lon: 1 },
        { lat: null, lon: null },
        { lat: 1, lon: 2 },
      ],
      { limit: 2 },
    ),
  ).toEqual([[2], [], [0]]);
});
