// Neighbour-dependency partition. Events are cut into slabs of equal size along time or latitude, whatever their
// types. A slab owns the events between its bounds, and also holds those near enough to be their neighbours: so all
// that concerns an event is settled in the one slab that owns it.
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
  sharedArray,
} from '@portent/domain';

type Axis = 'timesMs' | 'lats';

/** `ranks` numbers the located events of the whole dataset, and is there only for a permutation test. */
export type SlabEvents = EventColumns & { ranks?: Int32Array };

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

interface Survey {
  totals: Int32Array;
  locatedTotals: Int32Array;
  sample: Record<Axis, number[]>;
}

const [LEAST_SLABS, LEAST_SLAB_EVENTS, MOST_SLAB_EVENTS] = [16, 2 ** 12, 2 ** 18];
const SAMPLED_PER_SLAB = 256;
/** Slabs are widened until their overlap costs at most this many times the events. */
const MAX_COPIES = 2;

export const surveyJob: Job<
  { data: EventsData; stride: number },
  { typeCount: number; stride: number },
  DataRef<EventColumns>,
  Survey,
  Survey[]
> = {
  name: 'colocate.survey',
  plan: ({ data, stride }) => ({ shared: { typeCount: data.types.length, stride }, shards: data.parts }),
  run({ typeCount, stride }, part) {
    const { types, lats, timesMs } = openDataRef(part);
    const survey: Survey = {
      totals: new Int32Array(typeCount),
      locatedTotals: new Int32Array(typeCount),
      sample: { timesMs: [], lats: [] },
    };
    for (let event = 0; event < types.length; event++) {
      survey.totals[types[event]]++;
      if (!Number.isNaN(lats[event])) survey.locatedTotals[types[event]]++;
    }
    for (let event = 0; event < types.length; event += stride) {
      survey.sample.lats.push(lats[event]);
      survey.sample.timesMs.push(timesMs?.[event] ?? 0);
    }
    return survey;
  },
  merge: (surveys) => surveys,
};

interface Cuts {
  axis: Axis;
  cuts: number[];
  reach: number;
}

function cutAlong(axis: Axis, sample: Float64Array, reach: number, wanted: number): Cuts {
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
      (sum, value) => sum + 1 + countBelow(cuts, value + reach) - countBelow(cuts, value - reach),
      0,
    );
    if (copies <= MAX_COPIES * sample.length)
      return { axis, cuts: cuts.filter((cut) => cut > sample[0]), reach };
  }
}

type Scatter = Cuts & { places: Int32Array };

export const scatterJob: Job<
  Scatter & { shards: { part: DataRef<EventColumns>; firstRank?: number }[] },
  Scatter,
  { part: DataRef<EventColumns>; firstRank?: number },
  (DataRef<SlabEvents> | null)[],
  DataRef<SlabEvents>[][]
> = {
  name: 'colocate.scatter',
  plan: ({ shards, ...shared }) => ({ shared, shards }),
  run({ axis, cuts, reach, places }, { part, firstRank }) {
    const events = openDataRef(part);
    let rank = firstRank ?? 0;
    const columns: SlabEvents = {
      ...events,
      types: events.types.map((type) => places[type]),
      ...(firstRank !== undefined && {
        ranks: events.types.map((_, event) => (Number.isNaN(events.lats[event]) ? -1 : rank++)),
      }),
    };
    const members = Array.from({ length: cuts.length + 1 }, (): number[] => []);
    const values = events[axis]!;
    for (let event = 0; event < values.length; event++) {
      let slab = countBelow(cuts, values[event] - reach);
      do members[slab].push(event);
      while (slab < cuts.length && cuts[slab++] <= values[event] + reach);
    }
    const pick = (column: NumberArray, rows: number[]): NumberArray => {
      const picked = sharedArray(column.constructor as ArrayType<NumberArray>, rows.length);
      for (let at = 0; at < rows.length; at++) picked[at] = column[rows[at]];
      return picked;
    };
    return members.map((rows) =>
      rows.length === 0
        ? null
        : dataRefOf(
            Object.fromEntries(
              Object.entries(columns).map(([name, column]) => [name, pick(column, rows)]),
            ) as SlabEvents,
          ),
    );
  },
  merge: (parts, { cuts }) =>
    Array.from({ length: cuts.length + 1 }, (_, slab) => parts.flatMap((part) => part[slab] ?? [])),
};

export async function partition(
  data: EventsData,
  near: { meters: number; withinMs: number | undefined; needsRanks: boolean; slabEvents?: number },
  executor: Executor,
): Promise<Partition> {
  const rows = data.partRows.reduce((sum, count) => sum + count, 0);
  const slabEvents =
    near.slabEvents ?? Math.min(MOST_SLAB_EVENTS, Math.max(LEAST_SLAB_EVENTS, rows / LEAST_SLABS));
  const surveys = await executor.execute(surveyJob, {
    data,
    stride: Math.ceil(slabEvents / SAMPLED_PER_SLAB),
  });
  const order = [...data.types.keys()].sort((a, b) => compareText(data.types[a], data.types[b]));
  const [totals, locatedTotals] = (['totals', 'locatedTotals'] as const).map((name) =>
    order.map((type) => surveys.reduce((sum, survey) => sum + survey[name][type], 0)),
  );
  const along = (axis: Axis, reach: number): Cuts =>
    cutAlong(
      axis,
      concatenate(
        Float64Array,
        surveys.map(({ sample }) => sample[axis]),
      ).sort(),
      reach,
      Math.ceil(rows / slabEvents),
    );
  // A zone has no latitude, so with zones only time can be cut.
  const choices = [
    ...(near.withinMs === undefined ? [] : [along('timesMs', near.withinMs)]),
    ...(totals.every((total, type) => total === locatedTotals[type])
      ? [along('lats', ((near.meters / EARTH_RADIUS_METERS) * 180) / Math.PI + 1e-9)]
      : []),
  ];
  const { axis, cuts, reach } = choices.reduce(
    (best, other) => (other.cuts.length > best.cuts.length ? other : best),
    { axis: 'lats', cuts: [], reach: 0 },
  );

  const places = new Int32Array(order.length);
  order.forEach((type, place) => (places[type] = place));
  let ranked = 0;
  const shards = data.parts.map((part, index) => {
    const firstRank = ranked;
    ranked += surveys[index].locatedTotals.reduce((sum, count) => sum + count, 0);
    return { part, firstRank: near.needsRanks ? firstRank : undefined };
  });
  const scattered = await executor.execute(scatterJob, { axis, cuts, reach, places, shards });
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
  const values = events[axis]!;
  const isOwned = new Uint8Array(values.length);
  for (let event = 0; event < values.length; event++)
    isOwned[event] = Number(!(values[event] < from || values[event] >= to));
  return { events, isOwned };
}
