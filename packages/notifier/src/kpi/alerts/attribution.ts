// One change shows in many series: in an area and in the city, in a category and in the total. This finds the series
// in which it happened, and hangs the others on it.
import { studentP, sum } from '@portent/domain';
import type { Judged } from '../baseline/judge-series.ts';
import { deviationOf } from '../baseline/spread.ts';
import type { KpiOptions } from '../options.ts';
import type { Series, SeriesSet } from '../series.ts';

export interface Finding {
  judged: Judged;
  related: Judged[];
  /** Its excess as a share of all the reports that the city expected. */
  cityShare: number;
}

/** The rest of a wider series says something of a narrower one only if it expects this many reports. */
const LEAST_REST = 5;
/** What is left of a change after an explanation must be significant at this share of the level asked for. */
const REMAINDER_SHARE = 0.1;
/** An explanation must account for this share of a change. With `MOST` of it, the remainder is not tested. */
const FAIR_PART = 1 / 3;
const MOST = 0.8;
/** A change is too small to matter below this share of the city's reports. But so many reports always matter. */
const LEAST_CITY_SHARE = 0.01;
const ENOUGH_REPORTS = 25;

function excessOf({ count, expected }: Judged): number {
  return count - expected;
}

/** Whether a count differs from `expected` on the side of the change, at this level. */
function standsOut(
  { spread, degrees, deviation }: Judged,
  count: number,
  expected: number,
  level: number,
): boolean {
  const left = deviationOf(count, { expected, spread });
  return Math.sign(left) === Math.sign(deviation) && studentP(left, degrees) <= level;
}

/** Whether a count is significant, large enough, and unlike anything that its reader has seen before. */
function isNews(judged: Judged, cityExpected: number, { significance, stable }: KpiOptions): boolean {
  const { count, expected, adjustedPValue, familiar } = judged;
  return (
    adjustedPValue <= significance &&
    Math.abs(count - expected) > stable * expected * (1 + 1e-9) &&
    Math.abs(count - expected) >= Math.min(ENOUGH_REPORTS, LEAST_CITY_SHARE * cityExpected) &&
    familiar.every((known) => standsOut(judged, count, known, significance))
  );
}

/** Whether an explanation takes away a fair part of a change, and leaves nothing that would alert by itself. */
function isExplained(judged: Judged, explained: number, level: number): boolean {
  const share = explained / excessOf(judged);
  return (
    share >= MOST ||
    (share >= FAIR_PART && !standsOut(judged, judged.count - explained, judged.expected, level))
  );
}

/** Whether the other reports of a wider series moved with this one: by about as much, or in a change of their own that is larger. */
function followsParent(judged: Judged, parent: Judged, isParentNews: boolean, level: number): boolean {
  const restCount = parent.count - judged.count;
  const restExpected = parent.expected - judged.expected;
  const isLesserPart = excessOf(parent) / excessOf(judged) >= 2;
  if (isParentNews && isLesserPart && standsOut(parent, restCount, restExpected, level)) return true;
  if (restExpected < LEAST_REST) return false;
  const alongWithRest = (judged.expected * restCount) / restExpected;
  const share = (alongWithRest - judged.expected) / excessOf(judged);
  return share >= FAIR_PART && !standsOut(judged, judged.count, alongWithRest, level);
}

/** Each finding's share in a series' change: the excess of the reports that they have in common, on the same side. */
function sharesOf(
  judged: Judged,
  findings: Finding[],
  period: Map<Series, Judged>,
  set: SeriesSet,
): number[] {
  const side = Math.sign(judged.deviation);
  return findings.map((finding) => {
    const overlap = set.overlapOf(judged.series, finding.judged.series);
    const common = overlap && period.get(overlap);
    return common && Math.sign(finding.judged.deviation) === side ? Math.max(0, side * excessOf(common)) : 0;
  });
}

function largest(findings: Finding[], shares: number[]): Finding | undefined {
  const most = shares.reduce((best, share) => Math.max(best, share), 0);
  return most > 0 ? findings[shares.indexOf(most)] : undefined;
}

/**
 * Goes from the narrowest series to the widest. A change is related to earlier findings if little is left of it without
 * them. It is left to a wider series if the rest of that moved alike. Otherwise it is a finding of its own.
 */
export function attribute(period: Map<Series, Judged>, set: SeriesSet, options: KpiOptions): Finding[] {
  const level = options.significance === 1 ? 1 : REMAINDER_SHARE * options.significance;
  const byStrength = (a: Judged, b: Judged): number => Math.abs(b.deviation) - Math.abs(a.deviation);
  const cityExpected = period.get(set.all[0])?.expected ?? 0;
  const news = [...period.values()]
    .filter((judged) => isNews(judged, cityExpected, options))
    .sort((a, b) => set.depthOf(b.series) - set.depthOf(a.series) || byStrength(a, b));
  let findings: Finding[] = [];
  const deferred: Judged[] = [];
  for (const judged of news) {
    const shares = sharesOf(judged, findings, period, set);
    const cause = largest(findings, shares);
    const parents = set.parentsOf(judged.series).flatMap((series) => period.get(series) ?? []);
    if (cause && isExplained(judged, Math.sign(judged.deviation) * sum(shares), level))
      cause.related.push(judged);
    else if (parents.some((parent) => followsParent(judged, parent, news.includes(parent), level)))
      deferred.push(judged);
    else {
      // The change reaches beyond the findings just below this series, so they are parts of it.
      const parts = findings.filter(
        (part, at) => shares[at] > 0 && set.parentsOf(part.judged.series).includes(judged.series),
      );
      const related = parts.flatMap((part) => [part.judged, ...part.related]);
      findings = [
        ...findings.filter((other) => !parts.includes(other)),
        { judged, related, cityShare: excessOf(judged) / cityExpected },
      ];
    }
  }
  // One that moved with the city's course, where that is no news itself, is dropped.
  for (const judged of deferred)
    largest(findings, sharesOf(judged, findings, period, set))?.related.push(judged);
  for (const { related } of findings) related.sort(byStrength);
  return findings.sort((a, b) => byStrength(a.judged, b.judged));
}
