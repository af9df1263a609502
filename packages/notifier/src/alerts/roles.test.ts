import { expect, test } from 'vitest';
import { roleScopeOf } from '../service/subscriptions.ts';
import { wants } from './audience.ts';
import { checkFilter } from './filter.ts';
import { checkRolePlace, roleWarnings, scopeOfRole } from './roles.ts';

const ALERTS = {
  city: { kind: 'kpi', district: null, place: null },
  north: { kind: 'kpi', district: 'North', place: null },
  brent: { kind: 'kpi', district: null, place: 'Brent' },
  barnet: { kind: 'rule', district: null, place: 'Barnet' },
  station: { kind: 'forecast', district: null, place: '101' },
  feed: { kind: 'no-data', district: null, place: null },
};
const ALL = Object.keys(ALERTS);

function choice(role, rolePlace = '', filter = {}) {
  return { role, rolePlace, filter: { ...checkFilter(null, 'filter'), ...filter } };
}

test.each([
  [choice('Mayor'), ['city', 'north', 'station', 'feed']],
  [choice('assessor'), ['city', 'north', 'station', 'feed']],
  [choice('district-operator', 'north'), ['north', 'station', 'feed']],
  [choice('area operator', 'Brent'), ['brent', 'station', 'feed']],
  [choice('area operator'), ALL],
  [choice('driver'), ALL],
  [choice('mayor', '', { scope: 'area/Barnet' }), ['barnet']],
  [choice('mayor', '', { places: ['Brent'] }), ['brent']],
])('a role gives its scope to KPIs and rules, unless one is named: %#', (chosen, expected) => {
  const subscriber = { filter: chosen.filter, roleScope: scopeOfRole(chosen), version: 1 };
  expect(ALL.filter((name) => wants(subscriber, { severity: 'warning', ...ALERTS[name] }))).toEqual(expected);
});

test('a role that was stored as a label stays one', () => {
  expect(roleScopeOf(choice('mayor'))).toBeNull();
  expect(roleScopeOf({ ...choice('mayor'), roleGivesScope: true })).toBe('city');
});

test('a role that lacks its place is warned of, and a place that would have no effect is refused', () => {
  expect(roleWarnings(choice('area operator'))).toEqual([expect.stringContaining('--role-place')]);
  expect(roleWarnings(choice('area operator', '', { scope: 'area/Brent' }))).toEqual([]);
  expect(() => checkRolePlace(choice('area operator'))).not.toThrow();
  expect(() => checkRolePlace(choice('mayor', 'Brent'))).toThrow('needs the role');
  expect(() => checkRolePlace(choice('area operator', 'Brent', { scope: 'city' }))).toThrow('cannot go with');
});
