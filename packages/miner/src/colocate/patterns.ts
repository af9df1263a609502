// The search for prevalent patterns, a type longer each round.
import { type Executor, grouped, packLists, PortentError } from '@portent/domain';
import { type Example, participationJob } from './graph-jobs.ts';
import type { Network } from './network.ts';
import type { ColocateOptions } from './options.ts';

export interface Pattern {
  /** Ascending. */
  types: number[];
  /** For each type, its events that are in a row instance. */
  counts: number[];
  index: number;
  examples: Example[];
}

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
function patternOf(types: number[], counts: number[], totals: number[]): Pattern {
  const index = Math.min(...types.map((type, place) => counts[place] / totals[type]));
  return { types, counts, index, examples: [] };
}

/** `counts` is in the order of the candidates' types. */
export function patternsOf(candidates: number[][], counts: Float64Array, totals: number[]): Pattern[] {
  let at = 0;
  return candidates.map((types) =>
    patternOf(
      types,
      types.map(() => counts[at++]),
      totals,
    ),
  );
}

/** Every two types that have neighbouring events, however few. They have no examples. */
export function allPairs({ parted: { totals }, linked: { participants } }: Network): Pattern[] {
  const pairs: Pattern[] = [];
  for (const [key, count] of participants) {
    const first = Math.floor(key / totals.length);
    const second = key % totals.length;
    if (first < second)
      pairs.push(
        patternOf([first, second], [count, participants.get(second * totals.length + first)!], totals),
      );
  }
  return pairs.sort((a, b) => compareLists(a.types, b.types));
}

export async function measurePatterns(
  { parted, linked }: Network,
  candidates: number[][],
  exampleCount: number,
  executor: Executor,
): Promise<Pattern[]> {
  if (candidates.length === 0) return [];
  const { counts, examples } = await executor.execute(participationJob, {
    graphs: linked.graphs,
    patterns: packLists(candidates),
    exampleCount,
  });
  return patternsOf(candidates, counts, parted.totals).map((pattern, at) => ({
    ...pattern,
    examples: examples[at],
  }));
}

/** By falling index, then shorter first, then by name. */
export async function prevalentPatterns(
  network: Network,
  options: ColocateOptions,
  executor: Executor,
): Promise<Pattern[]> {
  const { minParticipation, maxLength = Infinity, maxResults, examples } = options;
  const isPrevalent = ({ index }: Pattern): boolean => index > 0 && index >= minParticipation;
  let next: Iterable<number[]> = allPairs(network)
    .filter(isPrevalent)
    .map(({ types }) => types);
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
    found.push((await measurePatterns(network, candidates, examples, executor)).filter(isPrevalent));
    next = extensionsOf(found.at(-1).map(({ types }) => types));
  }
  return found.flat().sort((a, b) => b.index - a.index || compareLists(a.types, b.types));
}
