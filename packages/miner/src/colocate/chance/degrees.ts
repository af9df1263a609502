// An event's degree is its number of neighbours, of any type. Shuffling the types leaves it as it is.
import { eventsByPriority, type NeighbourGraph, ownedDegrees, prioritiesOfRanks } from '@portent/core-wasm';
import { addTo } from '@portent/domain';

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

function sampleSize(stratum: number): number {
  return Math.min(MAX_STRATUM_EVENTS, Math.max(MIN_STRATUM_EVENTS, Math.ceil(STRATUM_NEIGHBOURS / stratum)));
}

/** The events of the lowest priority are sampled, so the sample does not depend on the slabs. */
function sampleOf(ranks: number[], stratum: number): number[] {
  const size = sampleSize(stratum);
  if (ranks.length <= size) return ranks;
  const priorities = prioritiesOfRanks(ranks);
  const highest = priorities.toSorted()[size - 1];
  return ranks.filter((_, at) => priorities[at] <= highest);
}

/** The ranks of each stratum's events whose priority is at most the limit for their degree. */
function candidatesOf(degrees: Int32Array, ranks: Int32Array, limits: Float64Array): Map<number, number[]> {
  const strata = new Map<number, number[]>();
  for (const event of eventsByPriority(degrees, ranks, limits)) {
    const stratum = stratumOf(degrees[event]);
    const members = strata.get(stratum);
    if (members) members.push(ranks[event]);
    else strata.set(stratum, [ranks[event]]);
  }
  return strata;
}

/** Priorities are spread evenly, so a stratum's lowest nearly always lie below a limit that few others do. */
function stratifiedSample(degrees: Int32Array, ranks: Int32Array, counts: Int32Array): Degrees['sample'] {
  const sizes = new Map<number, number>();
  // The sample serves patterns of three types or more.
  for (let degree = 2; degree < counts.length; degree++) addTo(sizes, stratumOf(degree), counts[degree]);
  for (let surplus = 2; ; surplus *= 2) {
    const limits = Float64Array.from(counts, (_, degree) => {
      const stratum = stratumOf(degree);
      return degree < 2 ? -Infinity : 2 ** 32 * ((surplus * sampleSize(stratum)) / sizes.get(stratum)! - 0.5);
    });
    const strata = candidatesOf(degrees, ranks, limits);
    const hasEnough = ([stratum, size]: [number, number]): boolean =>
      (strata.get(stratum)?.length ?? 0) >= Math.min(size, sampleSize(stratum));
    if ([...sizes].every(hasEnough))
      return new Map(Array.from(strata, ([stratum, members]) => [stratum, sampleOf(members, stratum)]));
  }
}

/** Of the events that a slab owns. `alike` is as `findNeighbours` gives it. */
export function summarizeDegrees(
  graph: NeighbourGraph,
  alike: Int32Array,
  isOwned: Uint8Array,
  ranks: Int32Array,
): Degrees {
  const { degrees, counts } = ownedDegrees(graph, alike, isOwned);
  return {
    histogram: new Map([...counts.entries()].filter(([degree, count]) => degree > 0 && count > 0)),
    sample: stratifiedSample(degrees, ranks, counts),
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
