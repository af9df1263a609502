import type { Condition, Members, RuleSearch } from '@portent/core-wasm';

export interface Candidate {
  conditions: Condition[];
  /** The fall in loss that it promises on the sample. */
  gain: number;
}

export interface Growth {
  search: RuleSearch;
  maxLength: number;
  ridge: number;
  /** Marks the features that the next split may use. */
  allowFeatures(): Uint8Array;
}

/** Fewer sampled rows than this are not split further. */
const LEAST_ROWS_TO_SPLIT = 4;

/** Two bounds on one feature become one band. Conditions stay in feature order, so equal rules look equal. */
function narrowed(conditions: Condition[], added: Condition): Condition[] {
  const known = conditions.find(
    ({ feature, except }) =>
      feature === added.feature && (except === undefined || added.except === undefined),
  );
  if (!known) return [...conditions, added].sort((a, b) => a.feature - b.feature);
  const low = Math.max(known.low, added.low);
  const high = Math.min(known.high, added.high);
  const except = known.except ?? added.except;
  const band = {
    feature: added.feature,
    low,
    high,
    ...(except !== undefined && except >= low && except <= high ? { except } : {}),
  };
  return conditions.map((condition) => (condition === known ? band : condition));
}

function size(members: Members): number {
  return members.end - members.start;
}

/** `histogram` holds the sums of `members`, and all higher-numbered histograms are free. */
function grow(
  growth: Growth,
  members: Members,
  conditions: Condition[],
  depth: number,
  histogram: number,
  found: Candidate[],
): void {
  const { search } = growth;
  const split =
    size(members) >= LEAST_ROWS_TO_SPLIT && search.bestSplit(histogram, growth.allowFeatures(), growth.ridge);
  if (!split) return;
  const rules = split.sides.map((side) => narrowed(conditions, side));
  if (rules.some((rule) => rule.some(({ low, high }) => low > high))) return;
  rules.forEach((rule, side) => found.push({ conditions: rule, gain: split.gains[side] }));
  if (depth + 1 === growth.maxLength) return;

  const [first, rest] = search.partition(members, split.sides[0]);
  const [second, missing] = search.partition(rest, split.sides[1]);
  const sides = [first, second];
  const smaller = size(first) <= size(second) ? 0 : 1;
  // What is left of the parent's histogram is the larger side's, so only the smaller one is summed.
  for (const part of size(missing) > 0 ? [missing, sides[smaller]] : [sides[smaller]]) {
    search.fill(histogram + 1, part);
    search.subtract(histogram, histogram + 1);
  }
  grow(growth, sides[smaller], rules[smaller], depth + 1, histogram + 1, found);
  grow(growth, sides[1 - smaller], rules[1 - smaller], depth + 1, histogram, found);
}

/** Splits the sample greedily, as a tree would. The path to every node is a candidate; the best come first. */
export function growCandidates(growth: Growth, sample: Members): Candidate[] {
  const found: Candidate[] = [];
  growth.search.fill(0, sample);
  grow(growth, sample, [], 0, 0, found);
  return found.sort((a, b) => b.gain - a.gain);
}

/** Equal for conditions that are equal. */
export function keyOf(conditions: Condition[]): string {
  return conditions.map(({ feature, low, high, except }) => `${feature}:${low}-${high}!${except}`).join();
}
