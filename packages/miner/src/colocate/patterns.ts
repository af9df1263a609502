import type { Neighbourhood } from '@portent/core-wasm';
import {
  type EventsData,
  type Executor,
  formatDuration,
  formatInstant,
  GRAIN_MS,
  GRAIN_WORDS,
  grouped,
  packLists,
  PortentError,
} from '@portent/domain';
import { type Example, type Linked, linkJob, participationJob } from './graph-jobs.ts';
import type { ColocateOptions } from './options.ts';
import { permutationJob } from './permutations.ts';
import type { ColocateResult } from './result.ts';
import { type Partition, partition } from './slabs.ts';

interface Pattern {
  /** Ascending. */
  types: number[];
  ratios: number[];
  index: number;
  examples: Example[];
}

export interface Mined {
  result: ColocateResult;
  prevalent: number[][];
  parted: Partition;
  linked: Linked;
}

/** All slabs' graphs are held at once, at 8 bytes a pair. */
const MAX_PAIRS = 2 ** 29;
/** One slab's pairs must fit in the memory of a WebAssembly instance. */
const MAX_SLAB_PAIRS = 2 ** 26;

export function compareLists(a: number[], b: number[]): number {
  const at = a.findIndex((value, place) => value !== b[place]);
  return a.length - b.length || (at < 0 ? 0 : a[at] - b[at]);
}

/**
 * Apriori's candidate generation: the patterns one type longer, all of whose subsets are among the sorted `shorter`.
 * No other can be prevalent, since adding a type never raises the participation index.
 */
function* extensionsOf(shorter: number[][]): Generator<number[]> {
  const known = new Set(shorter.map((types) => types.join()));
  for (let first = 0; first < shorter.length; first++) {
    const prefix = shorter[first].slice(0, -1);
    for (let second = first + 1; prefix.every((type, at) => shorter[second]?.[at] === type); second++) {
      const types = [...shorter[first], shorter[second].at(-1)];
      if (prefix.every((_, dropped) => known.has(types.toSpliced(dropped, 1).join()))) yield types;
    }
  }
}

/**
 * A type's participation ratio is the share of its events that are in a row instance. The index is the least ratio.
 */
function indexesOf(
  candidates: number[][],
  counts: Float64Array,
  totals: number[],
): Omit<Pattern, 'examples'>[] {
  let at = 0;
  return candidates.map((types) => {
    const ratios = types.map((type) => counts[at++] / totals[type]);
    return { types, ratios, index: Math.min(...ratios) };
  });
}

async function prevalentPatterns(
  { totals }: Partition,
  { participants, graphs }: Linked,
  options: ColocateOptions,
  executor: Executor,
): Promise<Pattern[]> {
  const { minParticipation, maxLength = Infinity, maxResults, examples: exampleCount } = options;
  const isEnough = (index: number): boolean => index > 0 && index >= minParticipation;
  const ratio = (own: number, other: number): number =>
    participants.get(own * totals.length + other)! / totals[own];
  const pairs = [...participants.keys()].map((key) => [Math.floor(key / totals.length), key % totals.length]);
  let next: Iterable<number[]> = pairs
    .filter(([a, b]) => a < b && isEnough(Math.min(ratio(a, b), ratio(b, a))))
    .sort(compareLists);
  const found: Pattern[][] = [];
  for (let length = 2, tried = 0; length <= maxLength; length++) {
    const candidates: number[][] = [];
    for (const types of next) {
      candidates.push(types);
      if (tried + candidates.length <= maxResults) continue;
      throw new PortentError(
        'limit',
        `There are more patterns to try than the limit of ${grouped(maxResults)} (--max-results). Raise --min-participation${length > 2 ? `, set --max-length ${length - 1},` : ''} or use a smaller --distance or --within.`,
      );
    }
    if (candidates.length === 0) break;
    tried += candidates.length;
    const { counts, examples } = await executor.execute(participationJob, {
      graphs,
      patterns: packLists(candidates),
      exampleCount,
    });
    found.push(
      indexesOf(candidates, counts, totals)
        .map((pattern, at) => ({ ...pattern, examples: examples[at] }))
        .filter(({ index }) => isEnough(index)),
    );
    next = extensionsOf(found.at(-1).map(({ types }) => types));
  }
  return found.flat().sort((a, b) => b.index - a.index || compareLists(a.types, b.types));
}

function coarseTimeWarnings(
  { source, timeGrain = 'exact' }: EventsData,
  { within }: ColocateOptions,
): string[] {
  if (!within || within.ms >= GRAIN_MS[timeGrain]) return [];
  return [
    `${source} has only ${GRAIN_WORDS[timeGrain]}, so --within ${formatDuration(within.ms)} means the same ${timeGrain}, in no known order.`,
  ];
}

export async function mineColocations(
  data: EventsData,
  options: ColocateOptions & { slabEvents?: number },
  executor: Executor,
): Promise<Mined> {
  const { permutations: shuffles, seed, slabEvents } = options;
  if (options.within && !data.hasTimes)
    throw new PortentError('input', `${data.source} has no column for the time. Name one with --time.`, {
      field: 'within',
    });
  const reach = { meters: options.distance.meters, withinMs: options.within?.ms };
  const parted = await partition(data, { ...reach, needsRanks: shuffles > 0, slabEvents }, executor);
  const { types: names, totals, locatedTotals, slabs } = parted;
  const near: Neighbourhood = {
    ...reach,
    typeCount: names.length,
    zoneCount: data.zoneCount,
    maxPairs: Math.min(MAX_SLAB_PAIRS, Math.ceil(MAX_PAIRS / slabs.length)),
  };
  const linked = await executor.execute(linkJob, { near, slabs });
  const found = await prevalentPatterns(parted, linked, options, executor);
  const prevalent = found.map(({ types }) => types);
  const shuffled =
    shuffles > 0 && found.length > 0
      ? await executor.execute(permutationJob, {
          near,
          patterns: packLists(prevalent),
          locatedTotals,
          seed,
          slabs,
          shuffles,
        })
      : [];
  const shuffledIndexes = shuffled.map((counts) =>
    indexesOf(prevalent, counts, totals).map(({ index }) => index),
  );
  const patterns = found.map(({ types, ratios, index, examples }, at) => ({
    types: types.map((type) => names[type]),
    participationIndex: index,
    participationRatios: Object.fromEntries(types.map((type, place) => [names[type], ratios[place]])),
    pValue:
      shuffles > 0
        ? (1 + shuffledIndexes.filter((indexes) => indexes[at] >= index).length) / (1 + shuffles)
        : null,
    expectedIndex:
      shuffles > 0 ? shuffledIndexes.reduce((sum, indexes) => sum + indexes[at], 0) / shuffles : null,
    examples: examples.map(({ type, lat, lon, timeMs }) => ({
      type: names[type],
      lat,
      lon,
      time: data.hasTimes ? formatInstant(timeMs) : null,
    })),
  }));
  const hint =
    linked.participants.size === 0
      ? 'No two events of different types are neighbours. Raise --distance or --within.'
      : 'No pattern is prevalent. Lower --min-participation.';
  const result = {
    events: totals.reduce((sum, total) => sum + total, 0),
    pairs: linked.pairs,
    patterns,
    warnings: [...coarseTimeWarnings(data, options), ...(patterns.length === 0 ? [hint] : [])],
  };
  return { result, prevalent, parted, linked };
}
