// The neighbour-dependency partition, as a slab decomposition. A slab is an interval of time or latitude, and all slabs
// have about as many events. A slab owns the events within its bounds, and also holds a halo: copies of the events
// outside that are near enough to be their neighbours. So each event can be counted by its own slab alone.
import { copyBySlab, countTypes, flagsWithin, type SlabCuts, type SlabEvents } from '@portent/core-wasm';
import {
  type ArrayType,
  compareText,
  concatenate,
  countBelow,
  EARTH_RADIUS_METERS,
  type EventColumns,
  type EventsData,
  type Executor,
  type Job,
  type NumberArray,
  openDataRef,
  type DataRef,
  dataRefOf,
} from '@portent/domain';

type Axis = SlabCuts['axis'];

export interface Slab {
  axis: Axis;
  from: number;
  /** Exclusive. */
  to: number;
  parts: DataRef<SlabEvents>[];
}

export interface Partition {
  /** Sorted. In the slabs, types are numbered in this order. */
  types: string[];
  totals: number[];
  /** The same, without the events that cover a zone. */
  locatedTotals: number[];
  slabs: Slab[];
}

interface PartSummary {
  totals: Int32Array;
  locatedTotals: Int32Array;
  sample: Record<Axis, number[]>;
}

/** Enough slabs to keep the workers evenly busy, as far as the two bounds below allow. */
const TARGET_SLABS = 16;
/** A smaller slab is not worth a shard of its own. */
const MIN_SLAB_EVENTS = 2 ** 12;
/** This bounds the memory that one shard needs. */
const MAX_SLAB_EVENTS = 2 ** 18;
/** The bounds of the slabs are quantiles of a sample, with about this many events for each slab. */
const SAMPLED_PER_SLAB = 256;
/** Slabs are widened until their overlap costs at most this many times the events. */
const MAX_COPIES = 2;

/** Counts each part's events by type, and samples their times and latitudes. */
export const summaryJob: Job<
  { data: EventsData; stride: number },
  { typeCount: number; stride: number },
  DataRef<EventColumns>,
  PartSummary,
  PartSummary[]
> = {
  name: 'colocate.survey',
  plan: ({ data, stride }) => ({ shared: { typeCount: data.types.length, stride }, shards: data.parts }),
  run({ typeCount, stride }, part) {
    const events = openDataRef(part);
    const { types, lats, timesMs } = events;
    const summary: PartSummary = { ...countTypes(events, typeCount), sample: { timesMs: [], lats: [] } };
    for (let event = 0; event < types.length; event += stride) {
      summary.sample.lats.push(lats[event]);
      summary.sample.timesMs.push(timesMs?.[event] ?? 0);
    }
    return summary;
  },
  merge: (summaries) => summaries,
};

/**
 * Cuts a sorted sample at its quantiles into `wanted` slabs, and halves their number while the halos cost too much.
 */
function cutAlong(axis: Axis, sample: Float64Array, halo: number, wanted: number): SlabCuts {
  for (let slabs = wanted; ; slabs = Math.ceil(slabs / 2)) {
    const cuts = [
      ...new Set(
        Array.from(
          { length: slabs - 1 },
          (_, cut) => sample[Math.floor(((cut + 1) * sample.length) / slabs)],
        ),
      ),
    ];
    const copies = sample.reduce(
      (sum, value) => sum + 1 + countBelow(cuts, value + halo) - countBelow(cuts, value - halo),
      0,
    );
    if (copies <= MAX_COPIES * sample.length)
      return { axis, cuts: cuts.filter((cut) => cut > sample[0]), halo };
  }
}

type Scatter = SlabCuts & { typeRanks: Int32Array };

/** Copies each event to the slab that owns it, and to those whose halo it lies in. Returns the parts of each slab. */
export const scatterJob: Job<
  Scatter & { shards: { part: DataRef<EventColumns>; firstRank: number }[] },
  Scatter,
  { part: DataRef<EventColumns>; firstRank: number },
  (DataRef<SlabEvents> | null)[],
  DataRef<SlabEvents>[][]
> = {
  name: 'colocate.scatter',
  plan: ({ shards, ...shared }) => ({ shared, shards }),
  run(scatter, { part, firstRank }) {
    const { copies, starts } = copyBySlab(openDataRef(part), scatter, scatter.typeRanks, firstRank);
    return Array.from({ length: scatter.cuts.length + 1 }, (_, slab) => {
      const [start, end] = starts.subarray(slab);
      const own = Object.entries<NumberArray>(copies).map(([name, column]) => [
        name,
        column.subarray(start, end),
      ]);
      return start === end ? null : dataRefOf(Object.fromEntries(own) as SlabEvents);
    });
  },
  merge: (parts, { cuts }) =>
    Array.from({ length: cuts.length + 1 }, (_, slab) => parts.flatMap((part) => part[slab] ?? [])),
};

/** Cuts the events into slabs, along whichever of time and latitude allows more of them. */
export async function partition(
  data: EventsData,
  near: { meters: number; withinMs: number | undefined; slabEvents?: number },
  executor: Executor,
): Promise<Partition> {
  const rows = data.partRows.reduce((sum, count) => sum + count, 0);
  const slabEvents =
    near.slabEvents ?? Math.min(MAX_SLAB_EVENTS, Math.max(MIN_SLAB_EVENTS, rows / TARGET_SLABS));
  const summaries = await executor.execute(summaryJob, {
    data,
    stride: Math.ceil(slabEvents / SAMPLED_PER_SLAB),
  });
  const order = [...data.types.keys()].sort((a, b) => compareText(data.types[a], data.types[b]));
  const [totals, locatedTotals] = (['totals', 'locatedTotals'] as const).map((name) =>
    order.map((type) => summaries.reduce((sum, summary) => sum + summary[name][type], 0)),
  );
  const along = (axis: Axis, halo: number): SlabCuts =>
    cutAlong(
      axis,
      concatenate(
        Float64Array,
        summaries.map(({ sample }) => sample[axis]),
      ).sort(),
      halo,
      Math.ceil(rows / slabEvents),
    );
  // A zone has no latitude, so with zones only time can be cut.
  const choices = [
    ...(near.withinMs === undefined ? [] : [along('timesMs', near.withinMs)]),
    ...(totals.every((total, type) => total === locatedTotals[type])
      ? [along('lats', ((near.meters / EARTH_RADIUS_METERS) * 180) / Math.PI + 1e-9)]
      : []),
  ];
  const { axis, cuts, halo } = choices.reduce(
    (best, other) => (other.cuts.length > best.cuts.length ? other : best),
    { axis: 'lats', cuts: [], halo: 0 },
  );

  const typeRanks = new Int32Array(order.length);
  order.forEach((type, place) => {
    typeRanks[type] = place;
  });
  let ranked = 0;
  const shards = data.parts.map((part, index) => {
    const firstRank = ranked;
    ranked += summaries[index].locatedTotals.reduce((sum, count) => sum + count, 0);
    return { part, firstRank };
  });
  const scattered = await executor.execute(scatterJob, { axis, cuts, halo, typeRanks, shards });
  const slabs = scattered.map((parts, slab) => ({
    axis,
    from: cuts[slab - 1] ?? -Infinity,
    to: cuts[slab] ?? Infinity,
    parts,
  }));
  return {
    types: order.map((type) => data.types[type]),
    totals,
    locatedTotals,
    slabs: slabs.filter(({ parts }) => parts.length > 0),
  };
}

/** Joins a slab's parts. `isOwned` is 1 for its own events, and 0 for those of its halo. */
export function openSlab({ axis, from, to, parts }: Slab): { events: SlabEvents; isOwned: Uint8Array } {
  const opened = parts.map(openDataRef);
  const columns = Object.entries(opened[0]).map(([name, { constructor }]) => [
    name,
    concatenate(
      constructor as ArrayType<NumberArray>,
      opened.map((part) => part[name as keyof SlabEvents]!),
    ),
  ]);
  const events = Object.fromEntries(columns) as SlabEvents;
  return { events, isOwned: flagsWithin(events[axis]!, from, to) };
}
