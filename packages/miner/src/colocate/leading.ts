import type { ColocateResult, Colocation } from './result.ts';

type Found = Pick<ColocateResult, 'patterns' | 'belowThreshold'>;

/** As many as a map can tell apart by colour. */
const LEADING_PATTERNS = 5;

/** What exceeds chance, on either side of the threshold, with the strongest evidence first. */
export function findingsOf({ patterns, belowThreshold }: Found): Colocation[] {
  return [...patterns, ...belowThreshold]
    .filter(({ exceedsChance }) => exceedsChance)
    .sort((a, b) => b.zScore - a.zScore);
}

/** The findings, then the other patterns in their own order. */
export function findingsFirst(found: Found): Colocation[] {
  return [...findingsOf(found), ...found.patterns.filter(({ exceedsChance }) => !exceedsChance)];
}

/** The patterns whose places are shown: the first findings, or without any the first patterns. */
export function leadingPatterns(found: Found): Colocation[] {
  const findings = findingsOf(found);
  return (findings.length > 0 ? findings : found.patterns).slice(0, LEADING_PATTERNS);
}
