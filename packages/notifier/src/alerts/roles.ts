// NED gives each role a scope by its authority (Venturini 2018, section 4.3).
import { type Condition, fieldError, quote } from '@portent/domain';
import type { AlertFilter } from './filter.ts';

export type RoleLevel = 'city' | 'district' | 'area';

/** What decides a subscription's scope. */
export interface RoleChoice {
  role: string;
  /** The district or the area of a role that has one, or empty. */
  rolePlace: string;
  filter: Pick<AlertFilter, 'scope' | 'places'>;
}

/** The thesis names the mayor, the assessors and the area operators. It has a scope for districts, but names no role. */
const LEVELS = new Map<string, RoleLevel>([
  ['mayor', 'city'],
  ['city mayor', 'city'],
  ['assessor', 'city'],
  ['district operator', 'district'],
  ['area operator', 'area'],
]);

/** Any other role is only a label. */
export function levelOf(role: string): RoleLevel | undefined {
  return LEVELS.get(
    role
      .toLowerCase()
      .replace(/[\s_-]+/g, ' ')
      .trim(),
  );
}

/** Whether the alert is about a city's reports. A role has no say in the others. */
export function isAboutReports({ kind }: Pick<Condition, 'kind'>): boolean {
  return kind === 'kpi' || kind === 'rule';
}

function namesScope({ scope, places }: RoleChoice['filter']): boolean {
  return scope !== null || places.length > 0;
}

/** The scope that the role gives, unless the filter names its own. */
export function scopeOfRole({ role, rolePlace, filter }: RoleChoice): string | null {
  const level = levelOf(role);
  if (level === undefined || namesScope(filter)) return null;
  if (level === 'city') return level;
  return rolePlace ? `${level}/${rolePlace}` : null;
}

/** Refuses a place that would have no effect. */
export function checkRolePlace({ role, rolePlace, filter }: RoleChoice): void {
  if (!rolePlace) return;
  const level = levelOf(role);
  if (level !== 'district' && level !== 'area')
    throw fieldError(
      'subscription.rolePlace',
      `(--role-place) needs the role "district operator" or "area operator"; found ${role ? quote(role) : 'none'}.`,
    );
  if (namesScope(filter))
    throw fieldError(
      'subscription.rolePlace',
      '(--role-place) cannot go with a scope or places, which would overrule it.',
    );
}

/** A role that lacks its place is no error, since the first release took any role without one. */
export function roleWarnings({ role, rolePlace, filter }: RoleChoice): string[] {
  const level = levelOf(role);
  if (level === undefined || level === 'city' || rolePlace || namesScope(filter)) return [];
  return [
    `The role ${quote(role)} is for one ${level}, but none is named, so it gets the alerts of every place. Name its ${level} with --role-place NAME (role_place in the API).`,
  ];
}
