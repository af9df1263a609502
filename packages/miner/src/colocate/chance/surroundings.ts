// The neighbours of the sampled events, whatever their types. The graph lacks the pairs of one type, which a shuffle
// would turn into pairs of two.
import type { SlabEvents } from '@portent/core-wasm';
import { countBelow, EARTH_RADIUS_METERS, type Job } from '@portent/domain';
import type { Reach } from '../network.ts';
import { openSlab, type Slab } from '../slabs.ts';

/** A point is x, y and z on the unit sphere, then its time. */
export const POINT_FIELDS = 4;

const RADIANS = Math.PI / 180;
const SLOT_BITS = 16;
/** Leaves room for rounding. */
const CELL_MARGIN = 1.01;

export interface Surroundings {
  /** For each sampled event, where its neighbours begin among the points. */
  starts: Int32Array;
  points: Float64Array;
}

interface Centre {
  rank: number;
  points: number[];
}

/** Whether two of the points are neighbours, by the rule of the kernel that builds the graph. */
export function neighbourTest(
  points: Float64Array,
  { meters, withinMs = Infinity }: Reach,
): (a: number, b: number) => boolean {
  const chord = 2 * Math.sin(Math.min(meters / EARTH_RADIUS_METERS, Math.PI) / 2) + 1e-15;
  return (a, b) => {
    const first = a * POINT_FIELDS;
    const second = b * POINT_FIELDS;
    const dx = points[first] - points[second];
    const dy = points[first + 1] - points[second + 1];
    const dz = points[first + 2] - points[second + 2];
    return (
      dx * dx + dy * dy + dz * dz <= chord * chord &&
      Math.abs(points[first + 3] - points[second + 3]) <= withinMs
    );
  };
}

function writePoint(
  { lats, lons, timesMs }: SlabEvents,
  event: number,
  points: Float64Array,
  point: number,
): void {
  const across = Math.cos(lats[event] * RADIANS);
  const at = point * POINT_FIELDS;
  points[at] = across * Math.cos(lons[event] * RADIANS);
  points[at + 1] = across * Math.sin(lons[event] * RADIANS);
  points[at + 2] = Math.sin(lats[event] * RADIANS);
  // Times may be missing where they do not matter.
  points[at + 3] = timesMs?.[event] || 0;
}

/** A slot of a hash table, for the cell of a grid. */
function slotOf(row: number, column: number): number {
  return (Math.imul(row, 0x9e3779b1) + Math.imul(column, 0x85ebca6b)) >>> (32 - SLOT_BITS);
}

function eventsInSlots(
  isWanted: Uint8Array,
  lats: Float64Array,
  timesMs: Float64Array,
  rowsPerDegree: number,
  columnsPerMs: number,
): number[] {
  const events: number[] = [];
  for (let event = 0; event < lats.length; event++) {
    if (isWanted[slotOf(Math.floor(lats[event] * rowsPerDegree), Math.floor(timesMs[event] * columnsPerMs))])
      events.push(event);
  }
  return events;
}

/**
 * The events that may be neighbours of a centre, which are few. In a grid over latitude and time whose cells are wider
 * than the reach, they lie in a centre's cell or in the eight around it.
 */
function eventsAround(
  centres: number[],
  { lats, timesMs = new Float64Array(lats.length) }: SlabEvents,
  latReach: number,
  withinMs: number = Infinity,
): number[] {
  const rowsPerDegree = 1 / (CELL_MARGIN * latReach);
  const columnsPerMs = 1 / (CELL_MARGIN * withinMs + 1);
  const isNear = new Uint8Array(2 ** SLOT_BITS);
  for (const centre of centres) {
    const row = Math.floor(lats[centre] * rowsPerDegree);
    const column = Math.floor(timesMs[centre] * columnsPerMs);
    for (const down of [-1, 0, 1])
      for (const across of [-1, 0, 1]) isNear[slotOf(row + down, column + across)] = 1;
  }
  return eventsInSlots(isNear, lats, timesMs, rowsPerDegree, columnsPerMs);
}

function surroundingsIn({ reach, ranks }: { reach: Reach; ranks: Int32Array }, slab: Slab): Centre[] {
  const { events, isOwned } = openSlab(slab);
  const { lats } = events;
  const latReach = reach.meters / EARTH_RADIUS_METERS / RADIANS + 1e-9;
  const axis = reach.withinMs === undefined ? lats : events.timesMs!;
  const halo = reach.withinMs ?? latReach;
  // A slab's ranks ascend.
  const own = Array.from(ranks, (rank) => countBelow(events.ranks, rank))
    .filter((event, at) => events.ranks[event] === ranks[at] && isOwned[event])
    .sort((a, b) => axis[a] - axis[b]);
  const positions = Float64Array.from(own, (event) => axis[event]);
  const centres = own.map((event): Centre => ({ rank: events.ranks[event], points: [] }));
  // The centres, then a place for the event at hand.
  const points = new Float64Array((own.length + 1) * POINT_FIELDS);
  const current = points.subarray(-POINT_FIELDS);
  const areNeighbours = neighbourTest(points, reach);
  own.forEach((event, centre) => writePoint(events, event, points, centre));
  eventsAround(own, events, latReach, reach.withinMs).forEach((event) => {
    let isWritten = false;
    const last = axis[event] + halo;
    for (
      let centre = countBelow(positions, axis[event] - halo);
      centre < own.length && positions[centre] <= last;
      centre++
    ) {
      if (Math.abs(lats[event] - lats[own[centre]]) > latReach || event === own[centre]) continue;
      if (!isWritten) writePoint(events, event, points, own.length);
      isWritten = true;
      if (areNeighbours(centre, own.length)) centres[centre].points.push(...current);
    }
  });
  return centres;
}

/** Finds the neighbours of the events with these ranks, and gives them in the order of the ranks. */
export const surroundingsJob: Job<
  { reach: Reach; ranks: Int32Array; slabs: Slab[] },
  { reach: Reach; ranks: Int32Array },
  Slab,
  { rank: number; points: Float64Array }[],
  Surroundings
> = {
  name: 'colocate.surroundings',
  plan: ({ slabs, ...shared }) => ({ shared, shards: slabs }),
  run: (shared, slab) =>
    surroundingsIn(shared, slab).map(({ rank, points }) => ({ rank, points: new Float64Array(points) })),
  merge(parts) {
    const centres = parts.flat().sort((a, b) => a.rank - b.rank);
    const starts = new Int32Array(centres.length + 1);
    centres.forEach(({ points }, centre) => {
      starts[centre + 1] = starts[centre] + points.length / POINT_FIELDS;
    });
    const points = new Float64Array(starts[centres.length] * POINT_FIELDS);
    centres.forEach((centre, at) => points.set(centre.points, starts[at] * POINT_FIELDS));
    return { starts, points };
  },
};
