// The chance q that an event takes part in a pattern when types are shuffled. It depends on the event's neighbours and
// on how common the pattern's other types are.
import { type Job, type Range, rangesOf, seededRandom } from '@portent/domain';
import type { Reach } from '../network.ts';
import { neighbourTest, type Surroundings } from './surroundings.ts';
import { trial } from './trial.ts';

/** Means over all events. */
export interface Chance {
  /** Of q. */
  ratio: number;
  /** Of q (1 - q) (degree - 1): neighbours take part or fail together, since they share their neighbours. */
  covariance: number;
}

/** For a pair of types it is exact: q is the hypergeometric chance that a neighbour has the other type. */
export function pairChance(histogram: Map<number, number>, otherTotal: number, events: number): Chance {
  const chance = { ratio: 0, covariance: 0 };
  let none = 1;
  let drawn = 0;
  for (const [degree, count] of histogram) {
    for (; drawn < degree && none > 0; drawn++) none *= 1 - otherTotal / (events - 1 - drawn);
    chance.ratio += ((1 - none) * count) / events;
    chance.covariance += ((1 - none) * none * (degree - 1) * count) / events;
  }
  return chance;
}

interface Sampling extends Surroundings {
  reach: Reach;
  /** The share of all events that each sampled one stands for. */
  shares: Float64Array;
  events: number;
  seed: number;
  /** How many neighbours the trials of one pattern may deal a type to. */
  budget: number;
}

/** Each draw is two trials. */
const MIN_DRAWS = 16;
const MAX_DRAWS = 600;
/** The budget of all patterns together. */
const BUDGET = 2e7;
const MIN_SHARD_PATTERNS = 32;
const MAX_SHARDS = 32;

/** Draws events in proportion to `presence`, a rough q that asks only for a neighbour of each type. */
function sampledChance(sampling: Sampling, totals: number[], presence: Float64Array, stream: number): Chance {
  const { starts, points, reach, shares, events, seed, budget } = sampling;
  const random = seededRandom(seed, stream);
  const deal = { totals, population: events - 1, areNeighbours: neighbourTest(points, reach), random };
  let mass = 0;
  let work = 0;
  for (let centre = 0; centre < shares.length; centre++) {
    mass += shares[centre] * presence[centre];
    work += shares[centre] * presence[centre] * 2 * totals.length * (starts[centre + 1] - starts[centre]);
  }
  if (mass === 0) return { ratio: 1 / events ** 2, covariance: 0 };
  const draws = Math.min(MAX_DRAWS, Math.max(MIN_DRAWS, Math.floor((budget * mass) / work)));
  const step = mass / draws;
  const chance = { ratio: 0, covariance: 0 };
  let ahead = step * random();
  for (let centre = 0; centre < shares.length; centre++) {
    for (ahead -= shares[centre] * presence[centre]; ahead < 0; ahead += step) {
      const first = trial(starts[centre], starts[centre + 1], deal);
      const second = trial(starts[centre], starts[centre + 1], deal);
      const weight = step / presence[centre];
      const mean = (first + second) / 2;
      chance.ratio += weight * mean;
      chance.covariance += weight * (mean - first * second) * (starts[centre + 1] - starts[centre] - 1);
    }
  }
  // The pattern was seen, so it is possible. Where no trial found it, half a trial stands in.
  return { ...chance, ratio: Math.min(1, chance.ratio || step / 4) };
}

/** For longer patterns it is estimated. Each pattern comes as the ascending totals of its other types. */
export const chanceJob: Job<
  Omit<Sampling, 'budget'> & { patterns: number[][] },
  Sampling,
  Range & { patterns: number[][] },
  Chance[],
  Chance[]
> = {
  name: 'colocate.chance',
  plan: ({ patterns, ...sampling }) => ({
    shared: { ...sampling, budget: BUDGET / patterns.length },
    shards: rangesOf(
      patterns.length,
      Math.max(MIN_SHARD_PATTERNS, Math.ceil(patterns.length / MAX_SHARDS)),
    ).map((range) => ({ ...range, patterns: patterns.slice(range.start, range.end) })),
  }),
  run(sampling, { start, patterns }) {
    const { starts, events } = sampling;
    const degrees = Float64Array.from(sampling.shares, (_, centre) => starts[centre + 1] - starts[centre]);
    const presenceOf = new Map(
      Array.from(new Set(patterns.flat()), (total) => [
        total,
        degrees.map((degree) => 1 - (1 - total / events) ** degree),
      ]),
    );
    const presence = new Float64Array(degrees.length);
    return patterns.map((totals, offset) => {
      for (let centre = 0; centre < degrees.length; centre++)
        presence[centre] = Number(degrees[centre] >= totals.length);
      for (const own of totals.map((total) => presenceOf.get(total)!))
        for (let centre = 0; centre < degrees.length; centre++) presence[centre] *= own[centre];
      return sampledChance(sampling, totals, presence, start + offset);
    });
  },
  merge: (parts) => parts.flat(),
};
