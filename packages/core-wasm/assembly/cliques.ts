// Column calculation (Ferraro, 2023, section 2.3): an event takes part in a pattern if just one row instance holds
// it. Finding one marks all its events as participants, so no table of instances is ever made.
import { create } from './arena';
import { ItemLists } from './item-lists';
import { Span } from './span';

@unmanaged
class CliqueSearch {
  /** Nodes go by type, and each one's neighbours ascend. */
  graph: ItemLists;
  typeStarts: Span<i32>;
  /** For each other type of the pattern: where the first event's neighbours of it begin and end, and the one chosen. */
  firsts: Span<i32>;
  ends: Span<i32>;
  chosen: Span<i32>;
  stepsLeft: i64;

  /** Where the first neighbour of `node` that is not below `bound` is. */
  @inline
  seek(node: i32, bound: i32): i32 {
    const items = this.graph.items;
    let low = this.graph.starts[node];
    for (let high = this.graph.starts[node + 1]; low < high;) {
      const middle = (low + high) >>> 1;
      if (items[middle] < bound) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  complete(depth: i32, size: i32): bool {
    if (depth == size) return true;
    const graph = this.graph;
    for (let at = this.firsts[depth]; at < this.ends[depth] && --this.stepsLeft > 0; at++) {
      const node = graph.items[at];
      let fitting = 0;
      for (; fitting < depth; fitting++) {
        const found = this.seek(node, this.chosen[fitting]);
        if (found == graph.starts[node + 1] || graph.items[found] != this.chosen[fitting]) break;
      }
      this.chosen[depth] = node;
      if (fitting == depth && this.complete(depth + 1, size)) return true;
    }
    return false;
  }

  /** Looks for a row instance of the `types` in which `node` stands for the one at `own`. */
  holds(node: i32, types: Span<i32>, length: i32, own: i32): bool {
    for (let place = 0, size = 0; place < length; place++) {
      if (place == own) continue;
      const first = this.seek(node, this.typeStarts[types[place]]);
      const end = this.seek(node, this.typeStarts[types[place] + 1]);
      if (first == end) return false;
      // The types with the fewest neighbours go first, so that a search that must fail does so early.
      let at = size++;
      for (; at > 0 && this.ends[at - 1] - this.firsts[at - 1] > end - first; at--) {
        this.firsts[at] = this.firsts[at - 1];
        this.ends[at] = this.ends[at - 1];
      }
      this.firsts[at] = first;
      this.ends[at] = end;
    }
    return this.complete(0, length - 1);
  }
}

/** Keeps the `limit` nodes of least priority, in order. */
function offer(best: Span<i32>, limit: i32, priorities: Span<f64>, node: i32): void {
  let at = limit;
  for (; at > 0 && (best[at - 1] < 0 || priorities[best[at - 1]] > priorities[node]); at--)
    if (at < limit) best[at] = best[at - 1];
  if (at < limit) best[at] = node;
}

/**
 * Writes for each type of each pattern how many of its owned nodes take part, and `exampleCount` such nodes for each
 * pattern. In `memberships`, a node gets a bit for each of the first eight patterns that it takes part in. Returns false
 * if that took more than `maxSteps`.
 */
export function countParticipants(
  graph: ItemLists,
  typeStarts: Span<i32>,
  types: Span<i32>,
  isOwned: Span<u8>,
  patterns: ItemLists,
  maxSteps: f64,
  counts: Span<i32>,
  priorities: Span<f64>,
  exampleCount: i32,
  examples: Span<i32>,
  memberships: Span<u8>,
): bool {
  const search = create<CliqueSearch>();
  search.graph = graph;
  search.typeStarts = typeStarts;
  search.stepsLeft = <i64>maxSteps;
  let longest = 0;
  for (let pattern = 0; pattern < patterns.count; pattern++)
    longest = max(longest, patterns.starts[pattern + 1] - patterns.starts[pattern]);
  search.firsts = Span.of<i32>(longest);
  search.ends = Span.of<i32>(longest);
  search.chosen = Span.of<i32>(longest);
  const vouched = Span.zeros<i32>(graph.count);
  // A bit for each type near a node, modulo 64, rules most nodes out at a glance.
  const nearby = Span.of<u64>(graph.count);
  for (let node = 0; node < graph.count; node++) {
    let mask = isOwned[node] ? u64(1) << u64(types[node]) : 0;
    for (let at = graph.starts[node]; mask != 0 && at < graph.starts[node + 1]; at++)
      mask |= u64(1) << u64(types[graph.items[at]]);
    nearby[node] = mask;
  }
  for (let pattern = 0; pattern < patterns.count; pattern++) {
    const first = patterns.starts[pattern];
    const own = patterns.items.from(first);
    const length = patterns.starts[pattern + 1] - first;
    let needed: u64 = 0;
    for (let place = 0; place < length; place++) needed |= u64(1) << u64(own[place]);
    for (let place = 0; place < length; place++) {
      let count = 0;
      for (let node = typeStarts[own[place]], end = typeStarts[own[place] + 1]; node < end; node++) {
        if ((nearby[node] & needed) != needed) continue;
        if (vouched[node] != pattern + 1) {
          if (!search.holds(node, own, length, place)) continue;
          for (let other = 0; other < length - 1; other++) vouched[search.chosen[other]] = pattern + 1;
        }
        count++;
        if (pattern < 8) memberships[node] |= u8(1) << u8(pattern);
        if (exampleCount > 0) offer(examples.from(pattern * exampleCount), exampleCount, priorities, node);
      }
      counts[first + place] = count;
    }
  }
  return search.stepsLeft > 0;
}
