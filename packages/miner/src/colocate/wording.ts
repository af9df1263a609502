// The sentences and figures that the terminal and the report share.
import { counted, grouped } from '@portent/domain';
import { findingsOf } from './leading.ts';
import type { ColocateResult, Colocation } from './result.ts';

export const INDEX_MEANS = "The index is the least share of a type's events that take part.";
export const CHANCE_MEANS = 'Chance is the same places and times with the types shuffled.';

export function patternName({ types }: Colocation): string {
  return types.join(' + ');
}

/** Three digits, or two for a share under 10%. */
export function wordShare(share: number): string {
  if (share > 0 && share < 1e-6) return '<0.0001%';
  return `${Number((100 * share).toPrecision(share < 0.1 ? 2 : 3))}%`;
}

export function wordLift(lift: number): string {
  if (lift >= 1e6) return '>1,000,000';
  return lift < 100 ? lift.toFixed(lift < 10 ? 2 : 1) : grouped(Number(lift.toPrecision(2)));
}

export function wordReach({ distance, within }: ColocateResult): string {
  return within ? `${distance} and ${within}` : distance;
}

function listed(words: string[]): string {
  return `${words.slice(0, -1).join(', ')} and ${words.at(-1)}`;
}

function wordFinding(pattern: Colocation, result: ColocateResult): string {
  const { types, participants, participationRatios, participationIndex, expectedIndex, lift } = pattern;
  const counts = types.map(
    (type) => `${grouped(participants[type])} ${type} events (${wordShare(participationRatios[type])})`,
  );
  const isPair = types.length === 2;
  return (
    `${listed(counts)} ${isPair ? 'have one of the other type' : 'are in a group of all these types'} within ${wordReach(result)}. ` +
    `Chance would make the ${isPair ? 'lower' : 'lowest'} share ${wordShare(expectedIndex)}, not ${wordShare(participationIndex)}: a lift of ${wordLift(lift)}.`
  );
}

function wordShortfall({ patterns }: ColocateResult): string[] {
  const below = patterns.filter(({ lift, zScore }) => lift < 0.9 && zScore < -3).length;
  if (below <= patterns.length / 2) return [];
  return [
    `Well below chance: ${grouped(below)} of ${counted(patterns.length, 'pattern')}, as when events gather mostly with their own type.`,
  ];
}

/** The verdict on the whole run, then the figures of its strongest finding. */
export function wordLead(result: ColocateResult): string[] {
  const findings = findingsOf(result);
  if (findings.length === 0)
    return [
      `No pattern ${result.patterns.length === 0 ? 'was found' : 'clearly exceeds chance'} within ${wordReach(result)}.`,
      ...wordShortfall(result),
    ];
  const others = findings.length - 1;
  const more =
    others > 0 ? `, and so ${others === 1 ? 'does' : 'do'} ${counted(others, 'other pattern')}` : '';
  return [
    `${patternName(findings[0])} happens more than chance would give${more}.`,
    wordFinding(findings[0], result),
  ];
}

export function wordVerdict(pattern: Colocation, { belowThreshold }: ColocateResult): string {
  if (!pattern.exceedsChance) return 'no';
  return belowThreshold.includes(pattern) ? 'yes*' : 'yes';
}

export const BELOW_THRESHOLD_MEANS = '* Its index is under --min-participation.';
