import {
  type Alert,
  ALERT_KINDS,
  type AlertKind,
  type Condition,
  fieldError,
  SEVERITIES,
  type Severity,
} from '@portent/domain';

/** An empty field selects all. */
export interface AlertFilter {
  kinds: AlertKind[];
  leastSeverity: Severity | null;
  feed: string | null;
  places: string[];
  topics: string[];
  /** city, district/NAME or area/NAME */
  scope: string | null;
  /** The first release's filters have none. */
  alertIds?: string[];
}

function isAmong(text: string | null, wanted: string[]): boolean {
  return wanted.length === 0 || wanted.some((each) => each.toLowerCase() === text?.toLowerCase());
}

export const SCOPE = /^(city$|district\/|area\/)(.*)$/s;

/** The city's scope has its own alerts and those of its districts. A district or an area has only its own. */
export function isInScope({ district, place }: Condition, scope: string | null): boolean {
  const [, level, name] = SCOPE.exec(scope ?? '') ?? [];
  if (level === 'area/') return isAmong(place, [name]);
  return level === undefined || (place === null && (level === 'city' || isAmong(district, [name])));
}

export function matches(filter: AlertFilter, condition: Alert): boolean {
  return (
    isAmong(condition.id, filter.alertIds ?? []) &&
    isAmong(condition.kind, filter.kinds) &&
    SEVERITIES.indexOf(condition.severity) >= SEVERITIES.indexOf(filter.leastSeverity ?? 'info') &&
    isAmong(condition.feed, filter.feed ? [filter.feed] : []) &&
    isAmong(condition.place, filter.places) &&
    isAmong(condition.topic, filter.topics) &&
    isInScope(condition, filter.scope)
  );
}

const ALL_ALERTS: AlertFilter = {
  kinds: [],
  leastSeverity: null,
  feed: null,
  places: [],
  topics: [],
  scope: null,
  alertIds: [],
};

/** Checks a filter as a request gives it. `field` is its path there. */
export function checkFilter(
  filter: (Omit<AlertFilter, 'kinds'> & { kinds: unknown[] }) | null | undefined,
  field: string,
): AlertFilter {
  const whole = filter ?? ALL_ALERTS;
  if (whole.kinds.some((kind) => !ALERT_KINDS.includes(kind as never)))
    throw fieldError(`${field}.kinds`, `must be among ${ALERT_KINDS.join(', ')}.`);
  if (!SEVERITIES.includes(whole.leastSeverity ?? 'info'))
    throw fieldError(`${field}.leastSeverity`, `must be one of ${SEVERITIES.join(', ')}.`);
  if (whole.scope !== null && !SCOPE.test(whole.scope))
    throw fieldError(`${field}.scope`, 'must be city, district/NAME or area/NAME.');
  return whole as AlertFilter;
}
