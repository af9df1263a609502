// Counts the neighbours of the events that a slab owns, by the two types of each pair.
import { allocate } from './arena';
import { ItemLists } from './item-lists';
import { Records, Span } from './span';

/** The host reads these as four doubles. */
@unmanaged
class PairCount {
  type: f64;
  other: f64;
  /** The events of the type that have a neighbour of the other. */
  participants: f64;
  /** The pairs in which the other follows strictly within the window. */
  followers: f64;
}

/** Writes to `found[0]` the address of a `PairCount` for each two types that meet, and gives their number. */
export function countPairs(
  graph: ItemLists,
  typeStarts: Span<i32>,
  types: Span<i32>,
  typeCount: i32,
  isOwned: Span<bool>,
  times: Span<f64>,
  within: f64,
  found: Span<Records<PairCount>>,
): i32 {
  const starts = graph.starts;
  const items = graph.items;
  // By the other type: its place among the counts. One below `first` is left from an earlier type.
  const places = Span.of<i32>(typeCount);
  for (let type = 0; type < typeCount; type++) places[type] = -1;
  const counts = Records.of<PairCount>(0);
  let size = 0;
  for (let type = 0; type < typeCount; type++) {
    const first = size;
    for (let node = typeStarts[type]; node < typeStarts[type + 1]; node++) {
      if (!isOwned[node]) continue;
      for (let at = starts[node], last = -1; at < starts[node + 1]; at++) {
        const other = types[items[at]];
        if (places[other] < first) {
          // Nothing else allocates meanwhile, so the list grows in place.
          allocate(offsetof<PairCount>());
          counts.from(size).clear(1);
          counts[size].type = type;
          counts[size].other = other;
          places[other] = size++;
        }
        const count = counts[places[other]];
        const delay = times[items[at]] - times[node];
        count.participants += f64(other != last);
        count.followers += f64(i32(delay > 0) & i32(delay < within));
        last = other;
      }
    }
  }
  found[0] = counts;
  return size;
}

/** By type: the pairs of two events of that type in which the first is owned and the second follows it. */
export function countAlikeFollowers(
  types: Span<i32>,
  count: i32,
  typeCount: i32,
  isOwned: Span<bool>,
  alike: Span<i32>,
): Span<f64> {
  const followers = Span.zeros<f64>(typeCount);
  for (let event = 0; event < count; event++)
    followers[types[event]] += f64(i32(isOwned[event]) * alike[2 * event + 1]);
  return followers;
}
