// Mining and pruning of rules that predict a class. Items are numbered in the order of their names.
import {
  type CountedRule,
  countCovers,
  coverDatabase,
  frequentItemsets,
  type LabelledTransactions,
  type RuleBounds,
} from '@portent/core-wasm';
import { chiSquare, indexOfLargest, type ItemLists, listAt, listCount, packLists } from '@portent/domain';

export interface MeasuredRule {
  /** Ascending. */
  items: number[];
  label: number;
  count: number;
  support: number;
  confidence: number;
  chi2: number;
  /** Each class's share of the rows that hold the items, where a method needs it. */
  shares?: number[];
}

export function classCounts(labels: Uint16Array, classes: number): number[] {
  const counts = new Array<number>(classes).fill(0);
  for (let row = 0; row < labels.length; row++) counts[labels[row]]++;
  return counts;
}

export function measure(
  { items, label, count, covered }: CountedRule,
  totals: number[],
  rows: number,
): MeasuredRule {
  return {
    items,
    label,
    count,
    support: count / rows,
    confidence: count / covered,
    chi2: chiSquare(count, covered, totals[label], rows),
  };
}

/** By confidence, support, length, then name. */
export function ranking(lengths: 'shorter' | 'longer'): (a: MeasuredRule, b: MeasuredRule) => number {
  return (a, b) => {
    let order =
      b.confidence - a.confidence ||
      b.support - a.support ||
      (a.items.length - b.items.length) * (lengths === 'shorter' ? 1 : -1);
    for (let at = 0; order === 0 && at < a.items.length; at++) order = a.items[at] - b.items[at];
    return order || a.label - b.label;
  };
}

export function antecedentsOf(rules: Pick<MeasuredRule, 'items'>[]): ItemLists {
  return packLists(rules.map(({ items }) => items));
}

export function rowsByClass({ starts, items, labels, classes }: LabelledTransactions): ItemLists[] {
  const sizes = new Int32Array(classes);
  for (let row = 0; row < labels.length; row++) sizes[labels[row]] += starts[row + 1] - starts[row];
  const groups = classCounts(labels, classes).map((rows, label) => ({
    starts: new Int32Array(rows + 1),
    items: new Int32Array(sizes[label]),
    rows: 0,
  }));
  labels.forEach((label, row) => {
    const group = groups[label];
    let size = group.starts[group.rows];
    for (let at = starts[row]; at < starts[row + 1]; at++) group.items[size++] = items[at];
    group.rows++;
    group.starts[group.rows] = size;
  });
  return groups;
}

/**
 * Each itemset that is frequent in its majority class gives a rule for that class. Itemsets are taken to the
 * greatest length at which there are at most `maxCandidates`; `cutAt` is that length if there were longer ones.
 */
export function mineClassRules(
  data: LabelledTransactions,
  bounds: RuleBounds,
  maxCandidates: number,
): { rules: MeasuredRule[]; cutAt?: number } {
  const groups = rowsByClass(data);
  const totals = groups.map(listCount);
  let found: ItemLists[] = [];
  let cutAt: number | undefined;
  for (let maxLength = 1, size = 0; maxLength <= bounds.maxLength; maxLength++) {
    const longer = groups.flatMap(
      (rows) =>
        frequentItemsets(rows, {
          minCount: bounds.minCount,
          maxLength,
          maxResults: maxLength === 1 ? Infinity : maxCandidates,
        }) ?? [],
    );
    const total = longer.reduce((sum, itemsets) => sum + listCount(itemsets), 0);
    if (maxLength > 1 && (longer.length < groups.length || total > maxCandidates)) cutAt = maxLength - 1;
    if (cutAt !== undefined || total === size) break;
    found = longer;
    size = total;
  }
  const rules = found.flatMap((itemsets, label) => {
    const counts = groups.map((rows) => countCovers(rows, itemsets));
    const kept: MeasuredRule[] = [];
    for (let index = 0; index < listCount(itemsets); index++) {
      const own = counts.map((each) => each[index]);
      const covered = own.reduce((sum, count) => sum + count);
      if (indexOfLargest(own) !== label || own[label] / covered < bounds.minConfidence) continue;
      const rule = measure(
        {
          items: Array.from(listAt(itemsets, index)).sort((a, b) => a - b),
          label,
          count: own[label],
          covered,
        },
        totals,
        data.labels.length,
      );
      rule.shares = own.map((count) => count / covered);
      if (rule.chi2 >= bounds.minChi2) kept.push(rule);
    }
    return kept;
  });
  return { rules, cutAt };
}

/**
 * Lazy pruning. In rank order, a rule that classifies some remaining row correctly joins the first level and removes
 * the rows it matches. One that matches no remaining row joins the second. The rest only make errors, and are dropped.
 */
export function lazyPrune(
  data: LabelledTransactions,
  ranked: MeasuredRule[],
): [first: MeasuredRule[], second: MeasuredRule[]] {
  const outcomes = coverDatabase(
    data,
    antecedentsOf(ranked),
    Uint16Array.from(ranked, ({ label }) => label),
  );
  return [
    ranked.filter((_, rule) => outcomes[rule].right > 0),
    ranked.filter((_, rule) => outcomes[rule].met === 0),
  ];
}
