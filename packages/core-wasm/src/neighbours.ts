import {
  type ArrayType,
  EARTH_RADIUS_METERS,
  type EventColumns,
  type ItemLists,
  listCount,
} from '@portent/domain';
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
    const typesAddress = arena.put(types);
    const pairs = arena.kernels.findNeighbours(
      arena.put(lats),
      arena.put(lons),
      times,
      typesAddress,
      zones ? arena.put(zones) : 0,
      count,
      zones ? zoneCount : 0,
      meters / EARTH_RADIUS_METERS,
      withinMs ?? 0,
      maxPairs,
    );
    const [pairCount, , alike] = arena.view(Uint32Array, pairs, 3);
    if (pairCount > maxPairs) return undefined;
    const graph = arena.kernels.linkNeighbours(pairs, typesAddress, count, typeCount);
    const [nodeCount, events, nodeTypes, typeStarts, starts, items] = arena.view(Uint32Array, graph, 6);
    return {
      graph: {
        starts: arena.take(Int32Array, starts, nodeCount + 1),
        items: arena.take(Int32Array, items, 2 * pairCount),
        events: arena.take(Int32Array, events, nodeCount),
        types: arena.take(Int32Array, nodeTypes, nodeCount),
        typeStarts: arena.take(Int32Array, typeStarts, typeCount + 1),
      },
      alike: arena.take(Int32Array, alike, 2 * count),
    };
  });
}

/** Reorders a column of the events into the order of the graph's nodes. */
export function ofNodes<Values extends Uint8Array | Float64Array>(
  { events }: NeighbourGraph,
  values: Values,
): Values {
  return withArena((arena) => {
    const gathered = arena.kernels.gather(
      arena.put(values),
      values.BYTES_PER_ELEMENT,
      arena.put(events),
      events.length,
    );
    return arena.take(values.constructor as ArrayType<Values>, gathered, events.length);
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
