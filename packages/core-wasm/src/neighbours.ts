import { EARTH_RADIUS_METERS, type EventColumns, type ItemLists, listCount } from '@portent/domain';
import { withArena } from './arena.ts';

/** The events that have a neighbour of another type, by type, each with those neighbours ascending. */
export interface NeighbourGraph extends ItemLists {
  events: Int32Array;
  types: Int32Array;
  /** Where each type's nodes begin. */
  typeStarts: Int32Array;
}

export interface Neighbourhood {
  meters: number;
  /** Undefined when time does not matter. */
  withinMs: number | undefined;
  typeCount: number;
  zoneCount: number;
  maxPairs: number;
}

/**
 * Builds the neighbour graph of the events, or returns undefined if more than `maxPairs` pairs of different types are
 * neighbours. `alike` has two counts for each event: its neighbours of its own type, and how many of those follow it
 * strictly within the window.
 */
export function findNeighbours(
  { lats, lons, timesMs, types, zones }: EventColumns,
  wanted: Neighbourhood,
): { graph: NeighbourGraph; alike: Int32Array } | undefined {
  const { meters, withinMs, typeCount, zoneCount, maxPairs } = wanted;
  return withArena((arena) => {
    const count = types.length;
    const times = arena.put(withinMs === undefined || !timesMs ? new Float64Array(count) : timesMs);
    const pairs = arena.kernels.findNeighbours(
      arena.put(lats),
      arena.put(lons),
      times,
      arena.put(types),
      zones ? arena.put(zones) : 0,
      count,
      zones ? zoneCount : 0,
      meters / EARTH_RADIUS_METERS,
      withinMs ?? 0,
      maxPairs,
    );
    const [pairCount, endsAddress, alikeAddress] = arena.view(Uint32Array, pairs, 3);
    if (pairCount > maxPairs) return undefined;
    const ends = arena.view(Int32Array, endsAddress, 2 * pairCount);
    const degrees = new Int32Array(count);
    for (let at = 0; at < ends.length; at++) degrees[ends[at]]++;
    const typeStarts = new Int32Array(typeCount + 1);
    for (let event = 0; event < count; event++) if (degrees[event] > 0) typeStarts[types[event] + 1]++;
    for (let type = 0; type < typeCount; type++) typeStarts[type + 1] += typeStarts[type];
    const nodes = new Int32Array(count);
    const events = new Int32Array(typeStarts[typeCount]);
    const next = typeStarts.slice();
    for (let event = 0; event < count; event++)
      if (degrees[event] > 0) {
        nodes[event] = next[types[event]]++;
        events[nodes[event]] = event;
      }
    const starts = new Int32Array(events.length + 1);
    for (let node = 0; node < events.length; node++) starts[node + 1] = starts[node] + degrees[events[node]];
    const items = arena.take(
      Int32Array,
      arena.kernels.linkNeighbours(pairs, arena.put(nodes), events.length, arena.put(starts)),
      2 * pairCount,
    );
    return {
      graph: { starts, items, events, types: events.map((event) => types[event]), typeStarts },
      alike: arena.take(Int32Array, alikeAddress, 2 * count),
    };
  });
}

/**
 * For each type of each pattern, the number of its owned nodes that stand in a row instance. `examples` has for each
 * pattern the `exampleCount` such nodes of least priority, padded with -1. `memberships` has for each node a bit for
 * each of the first eight patterns that it takes part in. Undefined if it takes over `maxSteps`.
 */
export function countParticipants(
  graph: NeighbourGraph,
  isOwned: Uint8Array,
  patterns: ItemLists,
  maxSteps: number,
  priorities: Float64Array = new Float64Array(),
  exampleCount: number = 0,
): { counts: Int32Array; examples: Int32Array; memberships: Uint8Array } | undefined {
  return withArena((arena) => {
    const slots = listCount(patterns) * exampleCount;
    const counts = arena.reserve(Int32Array, patterns.items.length);
    const examples = arena.put(new Int32Array(slots).fill(-1));
    const memberships = arena.put(new Uint8Array(isOwned.length));
    const isDone = arena.kernels.countParticipants(
      arena.putLists(graph),
      arena.put(graph.typeStarts),
      arena.put(graph.types),
      arena.put(isOwned),
      arena.putLists(patterns),
      maxSteps,
      counts,
      arena.put(priorities),
      exampleCount,
      examples,
      memberships,
    );
    return isDone
      ? {
          counts: arena.take(Int32Array, counts, patterns.items.length),
          examples: arena.take(Int32Array, examples, slots),
          memberships: arena.take(Uint8Array, memberships, isOwned.length),
        }
      : undefined;
  });
}
