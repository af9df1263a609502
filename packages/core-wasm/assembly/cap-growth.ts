// CAP-growth (Venturini, 2018, algorithms 2.1 and 2.2). The greedy descent leaves most of a CAP-tree unvisited, so
// the tree is grown only where it goes: a node is a range of rows that begin with its path.
import { create, mark, release } from './arena';
import { ClassBits } from './class-bits';
import { drain } from './host';
import { ItemLists } from './item-lists';
import { Span } from './span';

@unmanaged
class CapTree {
  transactions: ItemLists;
  labels: Span<u16>;
  classes: i32;
  itemCount: i32;
  bits: ClassBits;
  classCounts: Span<i32>;
  minCount: i32;
  minConfidence: f64;
  minChi2: f64;
  maxLength: i32;
  /** A rule as the host reads it: its class, its count, that of its antecedent, then its items. */
  rule: Span<i32>;
}

const RULE_HEAD = 3;

/**
 * 1 - Gini impurity: the sum of the squared class shares. It divides only once, so equal shares give equal numbers.
 */
function purityOf(frequencies: Span<i32>, classes: i32, rows: i32): f64 {
  let squares: f64 = 0;
  for (let label = 0; label < classes; label++) squares += <f64>frequencies[label] * frequencies[label];
  return squares / (<f64>rows * rows);
}

function generateRule(
  tree: CapTree,
  depth: i32,
  frequencies: Span<i32>,
  cover: Span<u64>,
  covered: i32,
): bool {
  let label = 0;
  for (let other = 1; other < tree.classes; other++)
    if (frequencies[other] > frequencies[label]) label = other;
  const count = tree.bits.intersect(Span.of<u64>(tree.bits.words), cover, tree.bits.ofClass(label));
  const rows = <f64>tree.transactions.count;
  const ofClass = <f64>tree.classCounts[label];
  const excess = count * rows - covered * ofClass;
  const margins = covered * (rows - covered) * (ofClass * (rows - ofClass));
  const chi2 = margins == 0 ? 0 : (rows * (excess * excess)) / margins;
  if (count < tree.minCount || <f64>count / covered < tree.minConfidence || chi2 < tree.minChi2) return false;
  tree.rule[0] = label;
  tree.rule[1] = count;
  tree.rule[2] = covered;
  drain(tree.rule.address(0), (RULE_HEAD + depth) * sizeof<i32>());
  return true;
}

/** Visits the children of the node whose rows are `members`, and tells whether any rule came of them. */
function extractBelow(
  tree: CapTree,
  members: Span<i32>,
  size: i32,
  depth: i32,
  purity: f64,
  cover: Span<u64>,
): bool {
  const starts = tree.transactions.starts;
  const items = tree.transactions.items;
  const ends = Span.zeros<i32>(tree.itemCount + 1);
  const sorted = Span.of<i32>(size);
  for (let at = 0; at < size; at++)
    if (starts[members[at]] + depth < starts[members[at] + 1])
      ends[items[starts[members[at]] + depth] + 1] += 1;
  for (let item = 0; item < tree.itemCount; item++) ends[item + 1] += ends[item];
  for (let at = 0; at < size; at++) {
    const next = starts[members[at]] + depth;
    if (next >= starts[members[at] + 1]) continue;
    sorted[ends[items[next]]] = members[at];
    ends[items[next]] += 1;
  }
  let hasRules = false;
  const marked = mark();
  for (let item = 0, start = 0; item < tree.itemCount; start = ends[item++]) {
    if (
      ends[item] > start &&
      extract(tree, item, sorted.from(start), ends[item] - start, depth + 1, purity, cover)
    )
      hasRules = true;
    release(marked);
  }
  return hasRules;
}

function extract(
  tree: CapTree,
  item: i32,
  members: Span<i32>,
  size: i32,
  depth: i32,
  parentPurity: f64,
  parentCover: Span<u64>,
): bool {
  const frequencies = Span.zeros<i32>(tree.classes);
  for (let at = 0; at < size; at++) frequencies[tree.labels[members[at]]] += 1;
  const purity = purityOf(frequencies, tree.classes, size);
  if (purity <= parentPurity) return false;
  const cover = Span.of<u64>(tree.bits.words);
  const covered = tree.bits.intersect(cover, parentCover, tree.bits.ofItem(item));
  // Neither this path nor a longer one can have the support.
  if (covered < tree.minCount) return false;
  tree.rule[RULE_HEAD + depth - 1] = item;
  if (purity < 1 && depth < tree.maxLength && extractBelow(tree, members, size, depth, purity, cover))
    return true;
  return generateRule(tree, depth, frequencies, cover, covered);
}

/** Hands each rule to the host. Items are numbered by falling gain, and ascend in each transaction. */
export function capGrowth(
  transactions: ItemLists,
  labels: Span<u16>,
  classes: i32,
  itemCount: i32,
  minCount: i32,
  minConfidence: f64,
  minChi2: f64,
  maxLength: i32,
): void {
  const tree = create<CapTree>();
  tree.transactions = transactions;
  tree.labels = labels;
  tree.classes = classes;
  tree.itemCount = itemCount;
  tree.bits = ClassBits.of(transactions, labels, itemCount, classes);
  tree.classCounts = Span.zeros<i32>(classes);
  tree.minCount = minCount;
  tree.minConfidence = minConfidence;
  tree.minChi2 = minChi2;
  tree.maxLength = maxLength;
  tree.rule = Span.of<i32>(RULE_HEAD + itemCount);
  const rows = transactions.count;
  const members = Span.of<i32>(rows);
  for (let row = 0; row < rows; row++) {
    members[row] = row;
    tree.classCounts[labels[row]] += 1;
  }
  extractBelow(tree, members, rows, 0, purityOf(tree.classCounts, classes, rows), tree.bits.everything());
}
