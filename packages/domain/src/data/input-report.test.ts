import { expect, test } from 'vitest';
import { wordRoles } from './input-report.ts';

test.each([
  [{ time: 'Datum', area: 'Bezirk' }, 'time from "Datum", area from "Bezirk"'],
  [{ lat: 'lat', time: 'Datum', lon: 'lon', id: 'id' }, 'time from "Datum"; lat, lon and id as named'],
  [{ time: 'time' }, 'time as named'],
  [{ 'one basket a line': '' }, 'one basket a line'],
])('the roles %j are worded as %s', (columns, words) => {
  expect(wordRoles(Object.entries(columns).map(([role, column]) => ({ role, column })))).toBe(words);
});
