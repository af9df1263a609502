import { type Alert, type AlertKind, type Condition, SEVERITIES, type Severity } from '@portent/domain';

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
function isInScope({ district, place }: Condition, scope: string | null): boolean {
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
