import {
  adjustPValues,
  type AssociationRule,
  fisherP,
  grouped,
  listAt,
  optionError,
  PortentError,
  quote,
} from '@portent/domain';
import type { ItemsetIndex } from './itemset-index.ts';
import { measuresOf } from './measures.ts';
import type { MineOptions } from './options.ts';

/** A candidate rule, as the indexes of three itemsets: all its items, its antecedent and its consequent. */
interface Split {
  whole: number;
  left: number;
  right: number;
}

/** Without a limit on the consequent, splits grow as 3^n where itemsets grow as 2^n. */
const MAX_TESTS_PER_RESULT = 100;

function matchesPattern(name: string, pattern: string): boolean {
  return name === pattern || (pattern.endsWith('*') && name.startsWith(pattern.slice(0, -1)));
}

export function checkSides(options: MineOptions, names: string[]): void {
  for (const side of ['antecedent', 'consequent'] as const) {
    const unknown = options[side]?.find((pattern) => !names.some((name) => matchesPattern(name, pattern)));
    if (unknown !== undefined)
      throw optionError(
        side,
        `names ${quote(unknown)}, which is no item. Items look like ${quote(names[0] ?? '')}, and a * may end one.`,
      );
  }
}

function tooManyRules(limit: number): PortentError {
  return new PortentError(
    'limit',
    `There are too many rules for the limit of ${grouped(limit)} (--max-results). Raise --min-support or --min-confidence, or set --max-length or --top.`,
  );
}

/** Calls `visit` for each rule that the limits on its sides allow. `mask` marks the antecedent among `items`. */
function eachSplit(
  index: ItemsetIndex,
  options: MineOptions,
  visit: (split: Split, items: Int32Array, mask: number) => void,
): void {
  const [allowedLeft, allowedRight] = [options.antecedent, options.consequent].map((patterns) =>
    index.names.map((name) => patterns?.some((pattern) => matchesPattern(name, pattern)) ?? true),
  );
  for (let whole = 0; whole < index.size; whole++) {
    const items = listAt(index.itemsets, whole);
    const all = 2 ** items.length - 1;
    const barredLeft = items.reduce((mask, item, at) => (allowedLeft[item] ? mask : mask | (1 << at)), 0);
    const grow = (right: number, from: number, room: number): void => {
      for (let at = from; at < items.length && room > 0; at++) {
        if (!allowedRight[items[at]]) continue;
        const left = all ^ right ^ (1 << at);
        if (left !== 0 && (left & barredLeft) === 0)
          visit({ whole, left: index.find(items, left), right: index.find(items, all ^ left) }, items, left);
        grow(all ^ left, at + 1, room - 1);
      }
    };
    grow(0, 0, options.maxConsequent || Infinity);
  }
}

/**
 * Whether a rule with the same consequent and a proper, non-empty subset of the antecedent is at least as confident.
 */
function isRedundant(index: ItemsetIndex, { whole, left }: Split, items: Int32Array, mask: number): boolean {
  const { counts } = index.itemsets;
  const right = (2 ** items.length - 1) ^ mask;
  for (let part = (mask - 1) & mask; part !== 0; part = (part - 1) & mask) {
    if (
      counts[index.find(items, part | right)] * counts[left] >=
      counts[whole] * counts[index.find(items, part)]
    )
      return true;
  }
  return false;
}

/** The rules among all frequent itemsets, best first. `list` makes the objects, which a mere count does not need. */
export function findRules(
  index: ItemsetIndex,
  rows: number,
  options: MineOptions,
): { count: number; list(): AssociationRule[] } {
  const { minConfidence, minLift, significance = 1, by = 'confidence', top = Infinity, maxResults } = options;
  const { counts } = index.itemsets;
  const wholes: number[] = [];
  const lefts: number[] = [];
  const rights: number[] = [];
  const onlyCounts = options.count && significance === 1;
  let tests = 0;
  let found = 0;
  eachSplit(index, options, (split, items, mask) => {
    const count = counts[split.whole];
    const left = counts[split.left];
    const right = counts[split.right];
    tests++;
    if (tests > MAX_TESTS_PER_RESULT * maxResults) throw tooManyRules(maxResults);
    if (count / left < minConfidence || (count * rows) / (left * right) < minLift) return;
    if (options.nonRedundant && isRedundant(index, split, items, mask)) return;
    found++;
    if (onlyCounts) return;
    if (found > (options.top ? 20 : 1) * maxResults) throw tooManyRules(maxResults);
    wholes.push(split.whole);
    lefts.push(split.left);
    rights.push(split.right);
  });
  if (onlyCounts) return { count: Math.min(top, found), list: () => [] };

  const tableOf = (rule: number): [number, number, number, number] => [
    counts[wholes[rule]],
    counts[lefts[rule]],
    counts[rights[rule]],
    rows,
  ];
  const pValues = Float64Array.from(wholes, (_, rule) => fisherP(...tableOf(rule)));
  const adjusted = adjustPValues(pValues, tests, options.correction);
  const kept = [...wholes.keys()].filter((rule) => adjusted[rule] <= significance);
  const list = (): AssociationRule[] => {
    const scores = pValues.map((p, rule) => (by === 'fisher' ? -p : measuresOf(...tableOf(rule))[by]));
    return kept
      .sort(
        (a, b) =>
          scores[b] - scores[a] ||
          counts[wholes[b]] - counts[wholes[a]] ||
          index.compare(lefts[a], lefts[b]) ||
          index.compare(rights[a], rights[b]),
      )
      .slice(0, top)
      .map((rule) => ({
        antecedent: index.namesAt(lefts[rule]),
        consequent: index.namesAt(rights[rule]),
        ...measuresOf(...tableOf(rule)),
        pValue: pValues[rule],
        adjustedPValue: adjusted[rule],
      }));
  };
  return { count: Math.min(top, kept.length), list };
}
