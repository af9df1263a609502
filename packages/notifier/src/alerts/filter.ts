import { type AlertKind, type Finding, SEVERITIES, type Severity } from '@portent/domain';

/** An empty field selects all. */
export interface AlertFilter {
  kinds: AlertKind[];
  leastSeverity: Severity | null;
  feed: string | null;
  places: string[];
  topics: string[];
}

function isAmong(text: string | null, wanted: string[]): boolean {
  return wanted.length === 0 || wanted.some((each) => each.toLowerCase() === text?.toLowerCase());
}

export function matches(filter: AlertFilter, finding: Finding): boolean {
  return (
    isAmong(finding.kind, filter.kinds) &&
    SEVERITIES.indexOf(finding.severity) >= SEVERITIES.indexOf(filter.leastSeverity ?? 'info') &&
    isAmong(finding.feed, filter.feed ? [filter.feed] : []) &&
    isAmong(finding.place, filter.places) &&
    isAmong(finding.topic, filter.topics)
  );
}
