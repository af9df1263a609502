// From events to patterns, each set against chance.
import {
  type EventsData,
  type Executor,
  formatDistance,
  formatDuration,
  formatInstant,
  GRAIN_MS,
  GRAIN_WORDS,
  packLists,
  PortentError,
  sum,
} from '@portent/domain';
import { MIN_PARTICIPANTS, SIGNIFICANCE, weighEvidence } from './chance/evidence.ts';
import { type Expectation, expectationsOf, shufflePatterns } from './chance/expectation.ts';
import { leadingPatterns } from './leading.ts';
import { buildNetwork, isCrowded, type Network } from './network.ts';
import type { ColocateOptions } from './options.ts';
import { allPairs, measurePatterns, type Pattern, prevalentPatterns } from './patterns.ts';
import { placesJob } from './places.ts';
import type { ColocateResult, Colocation } from './result.ts';

export interface Mined {
  result: ColocateResult;
  prevalent: number[][];
  network: Network;
}

interface Compared {
  pattern: Pattern;
  expected: Expectation;
}

const MAX_BELOW_THRESHOLD = 50;
const CROWDED_WARNING =
  'Events have so many neighbours that only pairs of types were searched, since longer patterns would take minutes. To search for them anyway, give --max-length.';

function coarseTimeWarnings(
  { source, timeGrain = 'exact' }: EventsData,
  { within }: ColocateOptions,
): string[] {
  if (!within || within.ms >= GRAIN_MS[timeGrain]) return [];
  return [
    `${source} has only ${GRAIN_WORDS[timeGrain]}, so --within ${formatDuration(within.ms)} means the same ${timeGrain}, in no known order.`,
  ];
}

/** Every pair of types with enough events could have been a finding, and so could each longer pattern. */
function testCount({ parted }: Network, prevalent: Pattern[]): number {
  const types = parted.totals.filter((total) => total >= MIN_PARTICIPANTS).length;
  return (types * (types - 1)) / 2 + prevalent.filter((pattern) => pattern.types.length > 2).length;
}

/** The prevalent patterns, then the pairs under the threshold that exceed chance. */
async function compareWithChance(
  network: Network,
  prevalent: Pattern[],
  { minParticipation, seed, examples }: ColocateOptions,
  executor: Executor,
): Promise<Compared[]> {
  const rare = allPairs(network).filter(
    ({ index, counts }) => index < minParticipation && Math.min(...counts) >= MIN_PARTICIPANTS,
  );
  const all = [...prevalent, ...rare];
  const expectations = await expectationsOf(network, all, seed, executor);
  const compared = all.map((pattern, at) => ({ pattern, expected: expectations[at] }));
  const tests = testCount(network, prevalent);
  const kept = compared
    .slice(prevalent.length)
    .map((pair) => ({ ...pair, ...weighEvidence(pair.pattern, pair.expected, tests) }))
    .filter(({ exceedsChance }) => exceedsChance)
    .sort((a, b) => b.zScore - a.zScore)
    .slice(0, MAX_BELOW_THRESHOLD);
  const withExamples = await measurePatterns(
    network,
    kept.map(({ pattern }) => pattern.types),
    examples,
    executor,
  );
  return [
    ...compared.slice(0, prevalent.length),
    ...withExamples.map((pattern, at) => ({ pattern, expected: kept[at].expected })),
  ];
}

/** `shuffled` has the pattern's index in each shuffle of a permutation test. */
function toColocation(
  { pattern, expected }: Compared,
  shuffled: number[] | undefined,
  context: { names: string[]; totals: number[]; hasTimes: boolean; tests: number },
): Colocation {
  const { types, counts, index, examples } = pattern;
  const { names, totals, hasTimes, tests } = context;
  const asHigh = shuffled?.filter((own) => own >= index).length ?? 0;
  const pValue = shuffled ? (1 + asHigh) / (1 + shuffled.length) : null;
  const expectedIndex = (shuffled && sum(shuffled) / shuffled.length) || expected.index;
  const { lift, zScore, exceedsChance } = weighEvidence(
    pattern,
    { ...expected, index: expectedIndex },
    tests,
  );
  return {
    types: types.map((type) => names[type]),
    participationIndex: index,
    participationRatios: Object.fromEntries(
      types.map((type, at) => [names[type], counts[at] / totals[type]]),
    ),
    pValue,
    expectedIndex,
    lift,
    participants: Object.fromEntries(types.map((type, at) => [names[type], counts[at]])),
    zScore,
    exceedsChance: exceedsChance && (asHigh === 0 || pValue! <= SIGNIFICANCE),
    examples: examples.map(({ type, lat, lon, timeMs }) => ({
      type: names[type],
      lat,
      lon,
      time: hasTimes ? formatInstant(timeMs) : null,
    })),
    places: [],
  };
}

async function addPlaces(
  { near, parted, linked }: Network,
  leading: Colocation[],
  limit: number,
  executor: Executor,
): Promise<void> {
  if (limit === 0 || leading.length === 0) return;
  const patterns = packLists(leading.map(({ types }) => types.map((name) => parted.types.indexOf(name))));
  const places = await executor.execute(placesJob, {
    graphs: linked.graphs,
    patterns,
    meters: near.meters,
    limit,
  });
  leading.forEach((pattern, at) => {
    pattern.places = places[at];
  });
}

export async function mineColocations(
  data: EventsData,
  options: ColocateOptions & { slabEvents?: number },
  executor: Executor,
): Promise<Mined> {
  const { distance, within, permutations: shuffles, seed, by, places = 0, slabEvents } = options;
  if (within && !data.hasTimes)
    throw new PortentError('input', `${data.source} has no column for the time. Name one with --time.`, {
      field: 'within',
    });
  const network = await buildNetwork(
    data,
    { meters: distance.meters, withinMs: within?.ms },
    executor,
    slabEvents,
  );
  const { types: names, totals } = network.parted;
  const isCut = options.maxLength === undefined && isCrowded(network);
  const prevalent = await prevalentPatterns(
    network,
    isCut ? { ...options, maxLength: 2 } : options,
    executor,
  );
  const compared = await compareWithChance(network, prevalent, options, executor);
  const lists = compared.map(({ pattern }) => pattern.types);
  const shuffled = await shufflePatterns(network, lists, { shuffles, seed }, executor);
  const context = { names, totals, hasTimes: data.hasTimes, tests: testCount(network, prevalent) };
  const all = compared.map((own, at) => toColocation(own, shuffled[at], context));
  const patterns = all.slice(0, prevalent.length);
  if (by === 'lift') patterns.sort((a, b) => b.lift - a.lift);
  const result: ColocateResult = {
    events: sum(totals),
    pairs: network.linked.pairs,
    distance: formatDistance(distance.meters),
    within: within ? formatDuration(within.ms) : null,
    patterns,
    belowThreshold: all.slice(prevalent.length).filter(({ exceedsChance }) => exceedsChance),
    warnings: [...coarseTimeWarnings(data, options), ...(isCut ? [CROWDED_WARNING] : [])],
  };
  await addPlaces(network, leadingPatterns(result), places, executor);
  return { result, prevalent: lists.slice(0, prevalent.length), network };
}
