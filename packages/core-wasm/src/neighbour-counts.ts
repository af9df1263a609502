// What the events that a slab owns have around them. `alike` is as `findNeighbours` gives it.
import { withArena } from './arena.ts';
import type { NeighbourGraph } from './neighbours.ts';

export interface PairCount {
  type: number;
  other: number;
  /** The events of the type that have a neighbour of the other. */
  participants: number;
  /** The pairs in which the other follows strictly within the window. */
  followers: number;
}

const PAIR_COUNT_FIELDS = 4;

/** A count for each two different types that meet. `isOwned` and `timesMs` are by node. */
export function countPairs(
  graph: NeighbourGraph & { isOwned: Uint8Array; timesMs: Float64Array },
  withinMs: number,
): PairCount[] {
  return withArena((arena) => {
    const found = arena.reserve(Uint32Array, 1);
    const size = arena.kernels.countPairs(
      arena.putLists(graph),
      arena.put(graph.typeStarts),
      arena.put(graph.types),
      graph.typeStarts.length - 1,
      arena.put(graph.isOwned),
      arena.put(graph.timesMs),
      withinMs,
      found,
    );
    const fields = arena.view(Float64Array, arena.view(Uint32Array, found, 1)[0], size * PAIR_COUNT_FIELDS);
    return Array.from({ length: size }, (_, index) => {
      const at = index * PAIR_COUNT_FIELDS;
      return {
        type: fields[at],
        other: fields[at + 1],
        participants: fields[at + 2],
        followers: fields[at + 3],
      };
    });
  });
}

/** By type: the pairs of two events of that type in which the first is owned and the second follows it. */
export function countAlikeFollowers(
  types: Int32Array,
  typeCount: number,
  isOwned: Uint8Array,
  alike: Int32Array,
): Float64Array {
  return withArena((arena) => {
    const followers = arena.kernels.countAlikeFollowers(
      arena.put(types),
      types.length,
      typeCount,
      arena.put(isOwned),
      arena.put(alike),
    );
    return arena.take(Float64Array, followers, typeCount);
  });
}

/** Each event's number of neighbours, or 0 if it is not owned, and how many events have each such degree. */
export function ownedDegrees(
  { events, starts }: NeighbourGraph,
  alike: Int32Array,
  isOwned: Uint8Array,
): { degrees: Int32Array; counts: Int32Array } {
  return withArena((arena) => {
    const count = isOwned.length;
    const degrees = arena.reserve(Int32Array, count);
    const highest = arena.kernels.ownedDegrees(
      arena.put(events),
      arena.put(starts),
      events.length,
      arena.put(alike),
      arena.put(isOwned),
      count,
      degrees,
    );
    return {
      counts: arena.take(Int32Array, arena.kernels.countDegrees(degrees, count, highest), highest + 1),
      degrees: arena.take(Int32Array, degrees, count),
    };
  });
}

/** A one-to-one hash of each rank, spread evenly over the 32-bit integers. */
export function prioritiesOfRanks(ranks: number[]): Int32Array {
  return withArena(({ kernels }) => Int32Array.from(ranks, (rank) => kernels.priorityOf(rank)));
}

/** The events whose rank has a priority of at most the limit for their degree. */
export function eventsByPriority(degrees: Int32Array, ranks: Int32Array, limits: Float64Array): Int32Array {
  return withArena((arena) => {
    const events = arena.reserve(Int32Array, degrees.length);
    const found = arena.kernels.eventsByPriority(
      arena.put(degrees),
      arena.put(ranks),
      degrees.length,
      arena.put(limits),
      events,
    );
    return arena.take(Int32Array, events, found);
  });
}
