import { itemCountOf, type ItemLists, listCount } from '@portent/domain';
import { withArena } from './arena.ts';

export interface LabelledTransactions extends ItemLists {
  labels: Uint16Array;
  classes: number;
}

export interface RuleBounds {
  minCount: number;
  minConfidence: number;
  minChi2: number;
  maxLength: number;
}

export interface CountedRule {
  items: number[];
  label: number;
  /** The rows that hold the items and have the label. */
  count: number;
  /** The rows that hold the items. */
  covered: number;
}

/** In the order of the kernel's enum. */
export const VOTE_FUNCTIONS = ['max', 'min', 'mean'] as const;

/**
 * Mines class association rules by CAP-growth. Items must be numbered by falling gain, and ascend in each
 * transaction.
 */
export function capGrowth(
  data: LabelledTransactions,
  { minCount, minConfidence, minChi2, maxLength }: RuleBounds,
): CountedRule[] {
  return withArena((arena) => {
    const rules: CountedRule[] = [];
    arena.drain = ({ buffer, byteOffset, length }) => {
      const [label, count, covered, ...items] = new Int32Array(
        buffer,
        byteOffset,
        length / Int32Array.BYTES_PER_ELEMENT,
      );
      rules.push({ items, label, count, covered });
    };
    const itemCount = itemCountOf(data);
    arena.kernels.capGrowth(
      arena.putLists(data),
      arena.put(data.labels),
      data.classes,
      itemCount,
      minCount,
      minConfidence,
      minChi2,
      Math.min(maxLength, itemCount),
    );
    return rules;
  });
}

/** For each rule in turn: how many uncovered rows it meets, and how many of those it gets right. No antecedent is empty. */
export function coverDatabase(
  data: LabelledTransactions,
  antecedents: ItemLists,
  consequents: Uint16Array,
): { met: number; right: number }[] {
  return withArena((arena) => {
    const address = arena.kernels.coverDatabase(
      arena.putLists(data),
      arena.put(data.labels),
      data.classes,
      arena.putLists(antecedents),
      arena.put(consequents),
      itemCountOf(antecedents),
    );
    const outcomes = arena.view(Int32Array, address, 2 * consequents.length);
    return Array.from(consequents, (_, rule) => ({ met: outcomes[2 * rule], right: outcomes[2 * rule + 1] }));
  });
}

/** For each transaction and class: the first rule that matches, or -1, and the combined measure of all that do. */
export function tallyVotes(
  transactions: ItemLists,
  rules: { antecedents: ItemLists; consequents: Uint16Array; measures: Float64Array },
  classes: number,
  vote: (typeof VOTE_FUNCTIONS)[number],
): { firsts: Int32Array; scores: Float64Array } {
  return withArena((arena) => {
    const cells = listCount(transactions) * classes;
    const firsts = arena.reserve(Int32Array, cells);
    const scores = arena.reserve(Float64Array, cells);
    const { antecedents, consequents, measures } = rules;
    arena.kernels.tallyVotes(
      arena.putLists(transactions),
      arena.putLists(antecedents),
      itemCountOf(antecedents),
      arena.put(consequents),
      arena.put(measures),
      classes,
      VOTE_FUNCTIONS.indexOf(vote),
      firsts,
      scores,
    );
    return { firsts: arena.take(Int32Array, firsts, cells), scores: arena.take(Float64Array, scores, cells) };
  });
}
