// Mining and pruning of rules that predict a class. Items are numbered in the order of their names.
import {
  capGrowth,
  type CountedRule,
  countCovers,
  countItems,
  coverDatabase,
  firstMatches,
  frequentItemsets,
  type LabelledTransactions,
  type RuleBounds,
} from '@portent/core-wasm';
import {
  chiSquare,
  indexOfLargest,
  itemCountOf,
  type ItemLists,
  listAt,
  listCount,
  packLists,
} from '@portent/domain';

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

function rowsByClass({ starts, items, labels, classes }: LabelledTransactions): ItemLists[] {
  const sizes = new Int32Array(classes);
  labels.forEach((label, row) => (sizes[label] += starts[row + 1] - starts[row]));
  const groups = classCounts(labels, classes).map((rows, label) => ({
    starts: new Int32Array(rows + 1),
    items: new Int32Array(sizes[label]),
    rows: 0,
  }));
  labels.forEach((label, row) => {
    const group = groups[label];
    let size = group.starts[group.rows];
    for (let at = starts[row]; at < starts[row + 1]; at++) group.items[size++] = items[at];
    group.starts[++group.rows] = size;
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
  let [found, cutAt]: [ItemLists[], number?] = [[], undefined];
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
    [found, size] = [longer, total];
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

/** Lazy pruning of ranked rules. Those that only get rows wrong are harmful, and are in neither level. */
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

/** Drops second-level rules that could never answer, since a first-level rule matches whenever they do. */
export function reachable(second: MeasuredRule[], first: MeasuredRule[]): MeasuredRule[] {
  const shadows = firstMatches(antecedentsOf(second), antecedentsOf(first), 1);
  return second.filter((_, rule) => shadows[rule] < 0);
}

/** CBA keeps the first rules up to the point where they and a default class make the fewest errors. */
export function cutAtLeastError(data: LabelledTransactions, rules: MeasuredRule[]): MeasuredRule[] {
  const met = rules.map(() => new Array<number>(data.classes).fill(0));
  firstMatches(data, antecedentsOf(rules), 1).forEach(
    (rule, row) => rule >= 0 && met[rule][data.labels[row]]++,
  );
  const left = classCounts(data.labels, data.classes);
  let [right, best, mostRight] = [0, 0, Math.max(...left)];
  rules.forEach(({ label }, rule) => {
    right += met[rule][label];
    met[rule].forEach((count, other) => (left[other] -= count));
    if (right + Math.max(...left) > mostRight) [best, mostRight] = [rule + 1, right + Math.max(...left)];
  });
  return rules.slice(0, best);
}

/** The frequent items whose rows are purer than all rows, by falling Gini gain. */
function itemsByGain(data: LabelledTransactions, minCount: number): number[] {
  const groups = rowsByClass(data);
  const itemCount = itemCountOf(data);
  const counts = groups.map((rows) => countItems(rows, itemCount));
  const purity = (each: number[]): number =>
    each.reduce((sum, count) => sum + count ** 2, 0) / each.reduce((sum, count) => sum + count) ** 2;
  const overall = purity(groups.map(listCount));
  const gains = Array.from({ length: itemCount }, (_, item) => {
    const own = counts.map((each) => each[item]);
    const rows = own.reduce((sum, count) => sum + count);
    // Rounding lets equal gains tie, whichever way they were computed.
    return rows < minCount ? 0 : Number((rows * (purity(own) - overall)).toPrecision(11));
  });
  return [...gains.keys()].filter((item) => gains[item] > 0).sort((a, b) => gains[b] - gains[a]);
}

export function capRules(data: LabelledTransactions, bounds: RuleBounds): MeasuredRule[] {
  const order = itemsByGain(data, bounds.minCount);
  const places = new Int32Array(itemCountOf(data)).fill(-1);
  order.forEach((item, place) => (places[item] = place));
  const [starts, items] = [new Int32Array(data.starts.length), new Int32Array(data.items.length)];
  for (let row = 0, size = 0; row < data.labels.length; starts[++row] = size) {
    for (let from = data.starts[row]; from < data.starts[row + 1]; from++) {
      const place = places[data.items[from]];
      if (place < 0) continue;
      let at = size++;
      for (; at > starts[row] && items[at - 1] > place; at--) items[at] = items[at - 1];
      items[at] = place;
    }
  }
  const totals = classCounts(data.labels, data.classes);
  return capGrowth({ ...data, starts, items: items.subarray(0, starts.at(-1)) }, bounds).map((rule) =>
    measure(
      { ...rule, items: rule.items.map((place) => order[place]).sort((a, b) => a - b) },
      totals,
      data.labels.length,
    ),
  );
}

const COMBINE = { max: Math.max, min: Math.min, product: (a: number, b: number) => a * b };

/** Merges equal rules of several models. A product of counts would mean nothing, so there the least is kept. */
export function consolidate(rules: MeasuredRule[], how: keyof typeof COMBINE): MeasuredRule[] {
  const merged = new Map<string, MeasuredRule>();
  for (const rule of rules) {
    const key = `${rule.label}:${rule.items.join()}`;
    const known = merged.get(key);
    if (!known) merged.set(key, { ...rule });
    else {
      for (const name of ['support', 'confidence', 'chi2'] as const)
        known[name] = Math.min(Number.MAX_VALUE, COMBINE[how](known[name], rule[name]));
      known.count = COMBINE[how === 'max' ? 'max' : 'min'](known.count, rule.count);
    }
  }
  return [...merged.values()].sort(ranking('shorter'));
}
