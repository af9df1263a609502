// An event's degree is its number of neighbours, of any type. Shuffling the types leaves it as it is.
import type { NeighbourGraph } from '@portent/core-wasm';

export interface Degrees {
  /** The number of events of each degree above 0. */
  histogram: Map<number, number>;
  /** A sample stratified by degree: for the least degree of each stratum, the ranks of some of its events. */
  sample: Map<number, number[]>;
}

const MAX_STRATUM_EVENTS = 256;
const MIN_STRATUM_EVENTS = 6;
/** Between those bounds, a stratum's sampled events have about this many neighbours in all. */
const STRATUM_NEIGHBOURS = 8192;

/** The degree cut to its three leading bits, so that the degrees of a stratum differ by less than a quarter. */
export function stratumOf(degree: number): number {
  const dropped = Math.max(0, 29 - Math.clz32(degree));
  return (degree >> dropped) << dropped;
}

/** A one-to-one hash. The events with the lowest are sampled, so the sample does not depend on the slabs. */
function priorityOf(rank: number): number {
  const once = Math.imul(~rank ^ (rank >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

function sampleOf(ranks: number[], stratum: number): number[] {
  const size = Math.min(
    MAX_STRATUM_EVENTS,
    Math.max(MIN_STRATUM_EVENTS, Math.ceil(STRATUM_NEIGHBOURS / stratum)),
  );
  if (ranks.length <= size) return ranks;
  const highest = new Int32Array(ranks).map(priorityOf).sort()[size - 1];
  return ranks.filter((rank) => priorityOf(rank) <= highest);
}

/** Of the events that a slab owns. `alike` is as `findNeighbours` gives it. */
export function summarizeDegrees(
  { events, starts }: NeighbourGraph,
  alike: Int32Array,
  isOwned: Uint8Array,
  ranks: Int32Array,
): Degrees {
  const degrees = new Int32Array(isOwned.length);
  for (let node = 0; node < events.length; node++) degrees[events[node]] = starts[node + 1] - starts[node];
  const counts = new Int32Array(isOwned.length);
  const strata = new Map<number, number[]>();
  let highest = 0;
  for (let event = 0; event < degrees.length; event++) {
    if (!isOwned[event]) continue;
    const degree = degrees[event] + alike[2 * event];
    counts[degree]++;
    highest = Math.max(highest, degree);
    // The sample serves patterns of three types or more.
    if (degree < 2) continue;
    const stratum = stratumOf(degree);
    const members = strata.get(stratum);
    if (members) members.push(ranks[event]);
    else strata.set(stratum, [ranks[event]]);
  }
  const entries = [...counts.subarray(0, highest + 1).entries()];
  return {
    histogram: new Map(entries.filter(([degree, count]) => degree > 0 && count > 0)),
    sample: new Map(Array.from(strata, ([stratum, members]) => [stratum, sampleOf(members, stratum)])),
  };
}

/** The histogram's degrees ascend. */
export function mergeDegrees(parts: Degrees[]): Degrees {
  const histogram = new Map<number, number>();
  const sample = new Map<number, number[]>();
  for (const part of parts) {
    for (const [degree, count] of part.histogram) histogram.set(degree, (histogram.get(degree) ?? 0) + count);
    for (const [stratum, ranks] of part.sample)
      sample.set(stratum, sampleOf([...(sample.get(stratum) ?? []), ...ranks], stratum));
  }
  return { histogram: new Map([...histogram].sort(([a], [b]) => a - b)), sample };
}
