// The index that a pattern would have if the types were shuffled among the same places and times.
import { type Executor, packLists, sum } from '@portent/domain';
import type { Network } from '../network.ts';
import { type Pattern, patternsOf } from '../patterns.ts';
import { permutationJob } from '../permutations.ts';
import { stratumOf } from './degrees.ts';
import { type Chance, chanceJob, pairChance } from './participation.ts';
import { surroundingsJob } from './surroundings.ts';

export interface Expectation {
  index: number;
  /** The events of the type that is expected to have the least ratio. */
  events: number;
  /** The variance of that type's participants, over their mean. */
  dispersion: number;
}

/** Events that cover a zone keep their types, which the formulas do not allow for. Such data is really shuffled. */
const SHUFFLES_WITH_ZONES = 20;

/** For each pattern, what each shuffle makes of it. */
export async function shufflePatterns(
  { near, parted: { slabs, totals, locatedTotals } }: Network,
  patterns: number[][],
  options: { shuffles: number; seed: number },
  executor: Executor,
): Promise<number[][]> {
  if (patterns.length === 0 || options.shuffles === 0) return [];
  const input = { ...options, near, patterns: packLists(patterns), locatedTotals, slabs };
  const byShuffle = (await executor.execute(permutationJob, input)).map((counts) =>
    patternsOf(patterns, counts, totals).map(({ index }) => index),
  );
  return patterns.map((_, at) => byShuffle.map((indexes) => indexes[at]));
}

function expectationOfShuffles(indexes: number[], events: number): Expectation {
  // Half an event stands in for a pattern that no shuffle gave.
  const index = (sum(indexes) || 0.5 / events) / indexes.length;
  const variance = sum(indexes.map((own) => (own - index) ** 2)) / (indexes.length - 1);
  return { index, events, dispersion: (events * variance) / index };
}

async function longerChances(
  { near, parted, linked: { degrees } }: Network,
  patterns: number[][],
  seed: number,
  executor: Executor,
): Promise<Chance[]> {
  if (patterns.length === 0) return [];
  const events = sum(parted.totals);
  const reach = { meters: near.meters, withinMs: near.withinMs };
  const sizes = new Map<number, number>();
  for (const [degree, count] of degrees.histogram)
    sizes.set(stratumOf(degree), (sizes.get(stratumOf(degree)) ?? 0) + count);
  const sampled = [...degrees.sample]
    .flatMap(([stratum, ranks]) =>
      ranks.map((rank) => ({ rank, share: sizes.get(stratum)! / ranks.length / events })),
    )
    .sort((a, b) => a.rank - b.rank);
  const ranks = Int32Array.from(sampled, ({ rank }) => rank);
  const shares = Float64Array.from(sampled, ({ share }) => share);
  const surroundings = await executor.execute(surroundingsJob, { reach, ranks, slabs: parted.slabs });
  return executor.execute(chanceJob, { ...surroundings, reach, shares, events, seed, patterns });
}

/** The commonest type of a pattern has the least expected ratio, since it is the one that needs all the rarer ones. */
export async function expectationsOf(
  network: Network,
  patterns: Pattern[],
  seed: number,
  executor: Executor,
): Promise<Expectation[]> {
  const { totals, locatedTotals } = network.parted;
  const all = sum(totals);
  const ascending = patterns.map(({ types }) => types.map((type) => totals[type]).sort((a, b) => a - b));
  if (sum(locatedTotals) < all) {
    const lists = patterns.map(({ types }) => types);
    const shuffled = await shufflePatterns(network, lists, { shuffles: SHUFFLES_WITH_ZONES, seed }, executor);
    return shuffled.map((indexes, at) => expectationOfShuffles(indexes, ascending[at].at(-1)));
  }

  // Patterns whose other types are equally common have the same chance.
  const keys = ascending.map((own) => own.slice(0, -1).join());
  const distinct = [...new Set(keys)].map((key) => key.split(',').map(Number));
  const longer = distinct.filter(({ length }) => length > 1);
  const estimates = await longerChances(network, longer, seed, executor);
  const chances = new Map(longer.map((others, at) => [others.join(), estimates[at]]));
  for (const [total] of distinct.filter(({ length }) => length === 1))
    chances.set(String(total), pairChance(network.linked.degrees.histogram, total, all));

  return keys.map((key, at) => {
    const { ratio, covariance } = chances.get(key)!;
    const events = ascending[at].at(-1);
    return { index: ratio, events, dispersion: 1 - ratio + ((events / all) * covariance) / ratio };
  });
}
