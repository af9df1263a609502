import type { Neighbourhood } from '@portent/core-wasm';
import { type EventsData, type Executor, sum } from '@portent/domain';
import { type Linked, linkJob } from './graph-jobs.ts';
import { type Partition, partition } from './slabs.ts';

/** What makes two events neighbours. */
export type Reach = Pick<Neighbourhood, 'meters' | 'withinMs'>;

/** The events in slabs, with their neighbour graphs. */
export interface Network {
  near: Neighbourhood;
  parted: Partition;
  linked: Linked;
}

/** All slabs' graphs are held at once, at 8 bytes a pair. */
const MAX_PAIRS = 2 ** 29;
/** One slab's pairs must fit in the memory of a WebAssembly instance. */
const MAX_SLAB_PAIRS = 2 ** 26;

/** With all three of these, nearly every set of types is a candidate, and each is slow to count. */
const CROWDED_PAIRS = 20_000_000;
const CROWDED_NEIGHBOURS = 1000;
const CROWDED_TYPES = 8;

export function isCrowded({
  parted,
  linked,
}: {
  parted: Pick<Partition, 'totals'>;
  linked: Pick<Linked, 'pairs'>;
}): boolean {
  const neighbours = (2 * linked.pairs) / sum(parted.totals);
  return (
    linked.pairs >= CROWDED_PAIRS && neighbours >= CROWDED_NEIGHBOURS && parted.totals.length >= CROWDED_TYPES
  );
}

export async function buildNetwork(
  data: EventsData,
  reach: Reach,
  executor: Executor,
  slabEvents?: number,
): Promise<Network> {
  const parted = await partition(data, { ...reach, slabEvents }, executor);
  const near: Neighbourhood = {
    ...reach,
    typeCount: parted.types.length,
    zoneCount: data.zoneCount,
    maxPairs: Math.min(MAX_SLAB_PAIRS, Math.ceil(MAX_PAIRS / parted.slabs.length)),
  };
  return { near, parted, linked: await executor.execute(linkJob, { near, slabs: parted.slabs }) };
}
