import {
  countAlikeFollowers,
  countPairs,
  countParticipants,
  findNeighbours,
  type NeighbourGraph,
  type Neighbourhood,
  ofNodes,
  type SlabEvents,
} from '@portent/core-wasm';
import {
  addTo,
  type DataRef,
  dataRefOf,
  grouped,
  type ItemLists,
  type Job,
  listCount,
  openDataRef,
  PortentError,
  sum,
} from '@portent/domain';
import { type Degrees, mergeDegrees, summarizeDegrees } from './chance/degrees.ts';
import { openSlab, type Slab } from './slabs.ts';

/** A slab's graph, with what later jobs need to know of each node. */
export interface SlabGraph extends NeighbourGraph {
  isOwned: Uint8Array;
  lats: Float64Array;
  lons: Float64Array;
  timesMs: Float64Array;
}

/** By `first * typeCount + second`. */
export type PairCounts = Map<number, number>;

export interface Linked {
  graphs: DataRef<SlabGraph>[];
  pairs: number;
  /** The events of the first type that have a neighbour of the second. */
  participants: PairCounts;
  /** The neighbouring pairs in which the second follows the first strictly within the window. */
  followers: PairCounts;
  degrees: Degrees;
}

export interface Example {
  priority: number;
  type: number;
  lat: number;
  lon: number;
  timeMs: number;
}

export interface Participation {
  /** In the order of the patterns' items. */
  counts: Float64Array;
  examples: Example[][];
}

const MAX_CLIQUE_STEPS = 2e9;
/** A shard returns each example as six numbers: its pattern, priority, type, latitude, longitude and time. */
const EXAMPLE_FIELDS = 6;

export function tooDense(what: string): PortentError {
  return new PortentError(
    'limit',
    `The neighbourhoods are too dense: ${what}. Use a smaller --distance or --within.`,
  );
}

export function sumOf<Key>(all: Map<Key, number>[]): Map<Key, number> {
  const totals = new Map<Key, number>();
  for (const counts of all) for (const [key, count] of counts) addTo(totals, key, count);
  return totals;
}

export function neighboursIn(
  events: SlabEvents,
  near: Neighbourhood,
): NonNullable<ReturnType<typeof findNeighbours>> {
  const found = findNeighbours(events, near);
  if (!found)
    throw tooDense(
      `${grouped(events.types.length)} events make more than the limit of ${grouped(near.maxPairs)} pairs`,
    );
  return found;
}

export function participantsIn(
  ...args: [NeighbourGraph, Uint8Array, ItemLists, Float64Array?, number?]
): NonNullable<ReturnType<typeof countParticipants>> {
  const [graph, isOwned, patterns, ...examples] = args;
  const found = countParticipants(graph, isOwned, patterns, MAX_CLIQUE_STEPS, ...examples);
  if (!found) throw tooDense('the search for row instances passed the limit of 2 billion steps');
  return found;
}

/** Builds each slab's neighbour graph, and counts what patterns of two types need. */
export const linkJob: Job<{ near: Neighbourhood; slabs: Slab[] }, Neighbourhood, Slab, Linked, Linked> = {
  name: 'colocate.neighbours',
  plan: ({ near, slabs }) => ({ shared: near, shards: slabs }),
  run(near, slab) {
    const { events, isOwned } = openSlab(slab);
    const { graph: neighbours, alike } = neighboursIn(events, near);
    const timesMs = events.timesMs ?? new Float64Array(isOwned.length);
    const graph = {
      ...neighbours,
      isOwned: ofNodes(neighbours, isOwned),
      lats: ofNodes(neighbours, events.lats),
      lons: ofNodes(neighbours, events.lons),
      timesMs: ofNodes(neighbours, timesMs),
    };
    const degrees = summarizeDegrees(neighbours, alike, isOwned, events.ranks);
    const linked: Linked = {
      graphs: [dataRefOf({ ...graph, events: new Int32Array() })],
      // A pair counts at both of its ends.
      pairs: sum(Array.from(degrees.histogram, ([degree, count]) => degree * count)) / 2,
      participants: new Map(),
      followers: new Map(),
      degrees,
    };
    for (const { type, other, participants, followers } of countPairs(graph, near.withinMs ?? 0)) {
      linked.participants.set(type * near.typeCount + other, participants);
      linked.followers.set(type * near.typeCount + other, followers);
    }
    // The graph lacks the pairs of one type.
    countAlikeFollowers(events.types, near.typeCount, isOwned, alike).forEach((count, type) => {
      if (count > 0) linked.followers.set(type * near.typeCount + type, count);
    });
    return linked;
  },
  merge: (parts) => ({
    graphs: parts.flatMap(({ graphs }) => graphs),
    pairs: sum(parts.map(({ pairs }) => pairs)),
    participants: sumOf(parts.map(({ participants }) => participants)),
    followers: sumOf(parts.map(({ followers }) => followers)),
    degrees: mergeDegrees(parts.map(({ degrees }) => degrees)),
  }),
};

/**
 * A hash of each event, from 0 to 1. Those with the lowest become the examples, which are thus spread out and do not
 * depend on how the events were partitioned.
 */
function prioritiesOf({ types, lats, lons, timesMs }: SlabGraph): Float64Array {
  const priorities = new Float64Array(types.length);
  for (let node = 0; node < types.length; node++) {
    const mixed = Math.abs(
      lats[node] * 7919.31 +
        lons[node] * 104_729.77 +
        (timesMs[node] % 1e9) * 0.000_618_034 +
        types[node] * 0.414_214,
    );
    priorities[node] = Number.isNaN(mixed) ? Infinity : mixed - Math.floor(mixed);
  }
  return priorities;
}

type ParticipationQuery = { patterns: ItemLists; exampleCount: number };

/** For each type of each candidate pattern, counts the events that are in a row instance, and picks examples. */
export const participationJob: Job<
  ParticipationQuery & { graphs: DataRef<SlabGraph>[] },
  ParticipationQuery,
  DataRef<SlabGraph>,
  { counts: Int32Array; examples: Float64Array },
  Participation
> = {
  name: 'colocate.participation',
  plan: ({ graphs, ...query }) => ({ shared: query, shards: graphs }),
  run({ patterns, exampleCount }, graphRef) {
    const graph = openDataRef(graphRef);
    const priorities = prioritiesOf(graph);
    const { counts, examples: nodes } = participantsIn(
      graph,
      graph.isOwned,
      patterns,
      priorities,
      exampleCount,
    );
    const rows: number[] = [];
    nodes.forEach((node, slot) => {
      if (priorities[node] < Infinity)
        rows.push(
          Math.floor(slot / exampleCount),
          priorities[node],
          graph.types[node],
          graph.lats[node],
          graph.lons[node],
          graph.timesMs[node],
        );
    });
    return { counts, examples: Float64Array.from(rows) };
  },
  merge(parts, { patterns, exampleCount }) {
    const merged = {
      counts: new Float64Array(patterns.items.length),
      examples: Array.from({ length: listCount(patterns) }, (): Example[] => []),
    };
    for (const { counts, examples } of parts) {
      counts.forEach((count, at) => {
        merged.counts[at] += count;
      });
      for (let at = 0; at < examples.length; at += EXAMPLE_FIELDS) {
        const [pattern, priority, type, lat, lon, timeMs] = examples.subarray(at, at + EXAMPLE_FIELDS);
        const best = merged.examples[pattern];
        if (best.length === exampleCount && priority >= best[exampleCount - 1].priority) continue;
        merged.examples[pattern] = [...best, { priority, type, lat, lon, timeMs }]
          .sort((a, b) => a.priority - b.priority)
          .slice(0, exampleCount);
      }
    }
    return merged;
  },
};
