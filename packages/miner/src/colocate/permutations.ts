// The permutation test: places and times stay as they are, and the types are shuffled among the located events.
import { type Neighbourhood, ofNodes } from '@portent/core-wasm';
import { countBelow, type ItemLists, type Job, type Range, rangesOf, seededRandom } from '@portent/domain';
import { neighboursIn, participantsIn } from './graph-jobs.ts';
import { openSlab, type Slab } from './slabs.ts';

interface Shuffling {
  near: Neighbourhood;
  patterns: ItemLists;
  locatedTotals: number[];
  seed: number;
}

const ROUNDS = 6;
const SHUFFLES_PER_SHARD = 10;

/**
 * A seeded permutation of the numbers below `size`. It is a Feistel network with cycle walking, so each slab can
 * compute the entries that it needs without holding the whole permutation.
 */
export function permutation(size: number, seed: number, stream: number): (index: number) => number {
  const half = Math.max(3, Math.ceil(Math.log2(size) / 2));
  const mask = 2 ** half - 1;
  const random = seededRandom(seed, stream);
  const keys = Int32Array.from({ length: ROUNDS }, () => random() * 2 ** 32);
  return (index) => {
    do {
      let left = index >>> half;
      let right = index & mask;
      for (let round = 0; round < ROUNDS; round++) {
        const mixed = Math.imul(right ^ keys[round], 0x85ebca6b);
        const next = left ^ (Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> (32 - half));
        left = right;
        right = next;
      }
      index = ((left << half) | right) >>> 0;
    } while (index >= size);
    return index;
  };
}

/** For each shuffle, the participants of each type of each pattern. */
export const permutationJob: Job<
  Shuffling & { slabs: Slab[]; shuffles: number },
  Shuffling,
  Range & { slab: Slab },
  { start: number; counts: Int32Array[] },
  Float64Array[]
> = {
  name: 'colocate.permutations',
  plan: ({ slabs, shuffles, ...shared }) => ({
    shared,
    shards: rangesOf(shuffles, Math.max(SHUFFLES_PER_SHARD, Math.ceil(shuffles / 100))).flatMap((range) =>
      slabs.map((slab) => ({ ...range, slab })),
    ),
  }),
  run({ near, patterns, locatedTotals, seed }, { start, end, slab }) {
    const { events, isOwned } = openSlab(slab);
    let size = 0;
    const ends = locatedTotals.map((total) => {
      size += total;
      return size;
    });
    const counts = Array.from({ length: end - start }, (_, offset) => {
      const shuffled = permutation(size, seed, start + offset);
      const types = events.ranks.map((rank, event) =>
        rank < 0 ? events.types[event] : countBelow(ends, shuffled(rank) + 1),
      );
      const { graph } = neighboursIn({ ...events, types }, near);
      return participantsIn(graph, ofNodes(graph, isOwned), patterns).counts;
    });
    return { start, counts };
  },
  merge(parts, { shuffles, patterns }) {
    const sums = Array.from({ length: shuffles }, () => new Float64Array(patterns.items.length));
    for (const { start, counts } of parts)
      counts.forEach((own, offset) =>
        own.forEach((count, at) => {
          sums[start + offset][at] += count;
        }),
      );
    return sums;
  },
};
