import { create } from './arena';
import { Records, Span } from './span';

@unmanaged
export class FpNode {
  item: i32;
  count: i32;
  parent: i32;
  /** The next node of the same item. */
  link: i32;
  firstChild: i32;
  sibling: i32;
}

/** Node 0 is the root, so 0 also ends a list. */
export const ROOT = 0;

/** A prefix tree of transactions whose items ascend from the root (Han, Pei and Yin, 2000). */
@unmanaged
export class FpTree {
  itemCount: i32;
  nodeCount: i32;
  nodes: Records<FpNode>;
  /** Per item: its first node, and its count over all its nodes. */
  heads: Span<i32>;
  counts: Span<i32>;

  static withRoom(itemCount: i32, maxNodes: i32): FpTree {
    const tree = create<FpTree>();
    tree.itemCount = itemCount;
    tree.heads = Span.zeros<i32>(itemCount);
    tree.counts = Span.zeros<i32>(itemCount);
    tree.nodes = Records.of<FpNode>(<i64>maxNodes + 1);
    tree.nodes.clear(1);
    tree.nodeCount = 1;
    return tree;
  }

  /** Adds `count` transactions that hold the ascending `items`. */
  insert(items: Span<i32>, length: i32, count: i32): void {
    const nodes = this.nodes;
    let parent = ROOT;
    for (let at = 0; at < length; at++) {
      const item = items[at];
      let child = nodes[parent].firstChild;
      while (child != ROOT && nodes[child].item != item) child = nodes[child].sibling;
      if (child == ROOT) child = this.addChild(parent, item);
      nodes[child].count += count;
      this.counts[item] += count;
      parent = child;
    }
  }

  private addChild(parent: i32, item: i32): i32 {
    const index = this.nodeCount++;
    const node = this.nodes[index];
    node.item = item;
    node.count = 0;
    node.parent = parent;
    node.link = this.heads[item];
    node.firstChild = ROOT;
    node.sibling = this.nodes[parent].firstChild;
    this.heads[item] = index;
    this.nodes[parent].firstChild = index;
    return index;
  }
}
