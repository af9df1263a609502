// An event's degree is its number of neighbours, of any type.
import { Span } from './span';

/** Writes each event's degree, or 0 if the slab does not own it, and gives the highest. */
export function ownedDegrees(
  nodeEvents: Span<i32>,
  nodeStarts: Span<i32>,
  nodeCount: i32,
  alike: Span<i32>,
  isOwned: Span<bool>,
  count: i32,
  degrees: Span<i32>,
): i32 {
  degrees.clear(count);
  for (let node = 0; node < nodeCount; node++)
    degrees[nodeEvents[node]] = nodeStarts[node + 1] - nodeStarts[node];
  let highest = 0;
  for (let event = 0; event < count; event++) {
    degrees[event] = i32(isOwned[event]) * (degrees[event] + alike[2 * event]);
    highest = max(highest, degrees[event]);
  }
  return highest;
}

export function countDegrees(degrees: Span<i32>, count: i32, highest: i32): Span<i32> {
  const counts = Span.zeros<i32>(highest + 1);
  for (let event = 0; event < count; event++) counts[degrees[event]] += 1;
  return counts;
}

/** A one-to-one hash. */
export function priorityOf(rank: u32): i32 {
  const once = (~rank ^ (rank >>> 16)) * 0x85ebca6b;
  const twice = (once ^ (once >>> 13)) * 0xc2b2ae35;
  return twice ^ (twice >>> 16);
}

/** Writes the events whose priority is at most the limit for their degree, and gives their number. */
export function eventsByPriority(
  degrees: Span<i32>,
  ranks: Span<i32>,
  count: i32,
  limits: Span<f64>,
  events: Span<i32>,
): i32 {
  let found = 0;
  for (let event = 0; event < count; event++)
    if (f64(priorityOf(ranks[event])) <= limits[degrees[event]]) events[found++] = event;
  return found;
}
