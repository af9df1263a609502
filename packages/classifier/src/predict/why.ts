// The reason for one prediction, in words.
import { percent } from '@portent/domain';
import type { ClassifierMethod } from '../tables/class-rule.ts';
import { wordOdds } from '../tables/wording/effects.ts';

export interface Reason {
  words: string;
  weight: number;
}

const wordShare = (weight: number): string => `right for ${percent(weight)}`;

const WORD_WEIGHT: Record<ClassifierMethod, (weight: number) => string> = {
  weighted: (weight) => `odds ${wordOdds(weight)}`,
  dac: (weight) => `vote ${Math.abs(weight).toFixed(2)}`,
  bac: () => '1 vote',
  l3: wordShare,
  cba: wordShare,
};

/** `reasons` go from the strongest. The first is against the class only if no rule for the class holds. */
export function wordWhy(
  { method, label, classes }: { method: ClassifierMethod; label: string; classes: string[] },
  predicted: number,
  reasons: Reason[],
): string {
  const own = `${label}=${classes[predicted]}`;
  if (reasons.length === 0) {
    const others = classes.length === 2 ? ` for ${label}=${classes[1 - predicted]}` : '';
    return `no rule${others} holds, and ${own} is the default`;
  }
  const listing = reasons.map(({ words, weight }) => `${words} (${WORD_WEIGHT[method](weight)})`).join('; ');
  if (reasons[0].weight >= 0) return listing;
  return `no rule for ${own} holds, but too little is against it, such as ${listing}`;
}
