import { create, release } from '../arena';
import { Records, Span } from '../span';
import { PatternBase, tallies } from './pattern-base';
import { Target, target } from './search';

@unmanaged
class FpNode {
  item: i32;
  count: i32;
  parent: i32;
  depth: i32;
  /** The next node of the same item. */
  link: i32;
  firstChild: i32;
  sibling: i32;
  /** The weight of the rows that end here. */
  endWeight: i32;
}

/** Node 0 is the root, so 0 also ends a list. */
const ROOT = 0;

/** A prefix tree of rows whose items ascend from the root (Han, Pei and Yin, 2000). */
@unmanaged
export class FpTree {
  base: PatternBase;
  nodes: Records<FpNode>;
  nodeCount: i32;
  /** Per item: its first node. */
  heads: Span<i32>;

  static of(base: PatternBase): FpTree {
    const tree = create<FpTree>();
    tree.base = base;
    tree.heads = Span.zeros<i32>(base.itemCount);
    tree.nodes = Records.of<FpNode>(<i64>base.starts[base.rows] + 1);
    tree.nodes.clear(1);
    tree.nodeCount = 1;
    // A row branches off at most once, so a table this large finds every child but the first ones.
    const shift = clz(base.rows) - 1;
    const slots = Span.zeros<i32>(1 << (32 - shift));
    for (let row = 0; row < base.rows; row++) tree.insert(row, slots, shift);
    release(changetype<usize>(tree.nodes[tree.nodeCount + 1]) & ~15);
    return tree;
  }

  private insert(row: i32, slots: Span<i32>, shift: i32): void {
    const base = this.base;
    const nodes = this.nodes;
    const weight = base.weights[row];
    const start = base.starts[row];
    const end = base.starts[row + 1];
    if (start == end || base.items[start] >= base.candidates) return;
    let parent = ROOT;
    for (let at = start; at < end; at++) {
      const item = base.items[at];
      let child = nodes[parent].firstChild;
      if (child == ROOT) {
        child = this.addNode(parent, item, ROOT);
        nodes[parent].firstChild = child;
      } else if (nodes[child].item != item) {
        const first = nodes[child];
        let slot = <i32>((<u32>(parent * 0x9e3779b1 + item * 0x85ebca6b)) >> shift);
        child = slots[slot];
        while (child != ROOT && (nodes[child].item != item || nodes[child].parent != parent)) {
          slot = (slot + 1) & (-1 >>> shift);
          child = slots[slot];
        }
        if (child == ROOT) {
          child = this.addNode(parent, item, first.sibling);
          first.sibling = child;
          slots[slot] = child;
        }
      }
      nodes[child].count += weight;
      parent = child;
    }
    nodes[parent].endWeight += weight;
  }

  @inline
  private addNode(parent: i32, item: i32, sibling: i32): i32 {
    const index = this.nodeCount++;
    const node = this.nodes[index];
    node.item = item;
    node.count = 0;
    node.endWeight = 0;
    node.parent = parent;
    node.depth = this.nodes[parent].depth + 1;
    node.link = this.heads[item];
    node.firstChild = ROOT;
    node.sibling = sibling;
    this.heads[item] = index;
    return index;
  }

  /** The node after `node` in a walk of what lies below `top`, or ROOT. */
  @inline
  private nextBelow(top: i32, node: i32): i32 {
    const nodes = this.nodes;
    if (nodes[node].firstChild != ROOT) return nodes[node].firstChild;
    while (node != top && nodes[node].sibling == ROOT) node = nodes[node].parent;
    return node == top ? ROOT : nodes[node].sibling;
  }

  /** Writes the items from the root to `node`, less that of the node `skipped`, and returns where they end. */
  @inline
  private writePath(items: Span<i32>, start: i32, node: i32, skipped: i32): i32 {
    const nodes = this.nodes;
    const end = start + nodes[node].depth - 1;
    for (let at = end; node != ROOT; node = nodes[node].parent)
      if (node != skipped) items[--at] = nodes[node].item;
    return end;
  }

  /** Appends the items that every row through `top` goes on to hold. They are all on its first branch. */
  private writeCommon(items: Span<i32>, end: i32, top: i32): i32 {
    const nodes = this.nodes;
    const count = nodes[top].count;
    let node = top;
    while (nodes[node].firstChild != ROOT && nodes[nodes[node].firstChild].count == count) {
      node = nodes[node].firstChild;
      items[end++] = nodes[node].item;
    }
    if (nodes[node].endWeight > 0) return end;
    // Each item on the first branch starts at 1. The walk then adds its count, and no other item's.
    for (let on = nodes[node].firstChild; on != ROOT; on = nodes[on].firstChild) tallies[nodes[on].item] = 1;
    for (let below = nodes[node].firstChild; below != ROOT; below = this.nextBelow(node, below)) {
      if (tallies[nodes[below].item] > 0) tallies[nodes[below].item] += nodes[below].count;
    }
    for (let on = nodes[node].firstChild; on != ROOT; on = nodes[on].firstChild) {
      if (tallies[nodes[on].item] > count) items[end++] = nodes[on].item;
      tallies[nodes[on].item] = 0;
    }
    return end;
  }

  private roomFor(item: i32): PatternBase {
    const nodes = this.nodes;
    let rows = 0;
    let entries: i64 = 0;
    for (let top = this.heads[item]; top != ROOT; top = nodes[top].link) {
      if (target == Target.Maximal) {
        for (let node = top; node != ROOT; node = this.nextBelow(top, node)) {
          rows += i32(nodes[node].endWeight > 0);
          if (nodes[node].endWeight > 0) entries += nodes[node].depth;
        }
        continue;
      }
      let last = top;
      while (target == Target.Closed && nodes[last].firstChild != ROOT) last = nodes[last].firstChild;
      rows++;
      entries += nodes[last].depth;
    }
    return PatternBase.withRoom(rows, entries);
  }

  /** The conditional pattern base of an item. Only closed and maximal itemsets need what lies below its nodes. */
  project(item: i32): PatternBase {
    const nodes = this.nodes;
    const base = this.roomFor(item);
    base.ids = this.base.ids;
    base.candidates = item;
    base.itemCount = target == Target.All ? item : this.base.itemCount;
    let end = 0;
    for (let top = this.heads[item]; top != ROOT; top = nodes[top].link) {
      if (target == Target.Maximal) {
        for (let node = top; node != ROOT; node = this.nextBelow(top, node)) {
          if (nodes[node].endWeight > 0) {
            end = this.writePath(base.items, end, node, top);
            base.endRow(end, nodes[node].endWeight);
          }
        }
        continue;
      }
      end = this.writePath(base.items, end, top, top);
      if (target == Target.Closed) end = this.writeCommon(base.items, end, top);
      base.endRow(end, nodes[top].count);
    }
    return base;
  }
}
