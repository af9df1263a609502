import { expect, test } from 'vitest';
import { cellGeometry, lineGeometry } from './geojson.ts';

// The first two are the examples of RFC 7946, section 3.1.9.
test('a line across the antimeridian is cut there', () => {
  const cut = lineGeometry(JSON.parse('[[170,45],[-170,45]]'));
  expect(cut.type).toBe('MultiLineString');
  expect(JSON.stringify(cut.coordinates)).toBe('[[[170,45],[180,45]],[[-180,45],[-170,45]]]');
});

test.each([180, -180])('a rectangle around longitude %d is two polygons', (lon) => {
  const cut = cellGeometry([lon, 45], 10, 20);
  expect(cut.type).toBe('MultiPolygon');
  expect(cut.coordinates.map(([ring]) => ring.join(' '))).toEqual([
    '170,40 180,40 180,50 170,50 170,40',
    '-180,40 -170,40 -170,50 -180,50 -180,40',
  ]);
});

test('a slanting line is cut where it crosses, each time', () => {
  const { coordinates } = lineGeometry(JSON.parse('[[-179,0],[177,4],[-177,6]]'));
  expect(coordinates.map((line) => line.join(' '))).toEqual([
    '-179,0 -180,1',
    '180,1 177,4 180,5',
    '-180,5 -177,6',
  ]);
});

test('a cell ends at the pole, and goes round it once at most', () => {
  expect(cellGeometry([10, 89], 4, 400).coordinates[0].join(' ')).toBe(
    '-180,87 180,87 180,90 -180,90 -180,87',
  );
});
