// Flags to try when a run finds nothing or far too much.
import {
  type EventsData,
  type Executor,
  formatDistance,
  formatDuration,
  grouped,
  PortentError,
} from '@portent/domain';
import { MIN_PARTICIPANTS } from '../chance/evidence.ts';
import { findingsOf } from '../leading.ts';
import type { Mined } from '../mine.ts';
import { buildNetwork, type Network } from '../network.ts';
import type { ColocateOptions } from '../options.ts';
import { allPairs } from '../patterns.ts';
import { chooseReach, type Direction } from './reach.ts';

export interface Run {
  data: EventsData;
  options: ColocateOptions;
  executor: Executor;
}

/** Nobody reads more patterns or sequences than this. */
export const TOO_MANY = 500;
/** A suggested threshold lets about this many pairs of types pass. */
const WANTED_PAIRS = 20;
/** With more neighbours than this on average, most types are near each other whatever the types are. */
const CROWDED_DEGREE = 30;

function isLimit(error: unknown): error is PortentError {
  return error instanceof PortentError && error.code === 'limit';
}

/** To two digits, or to as many more as it takes to stay above `floor`. */
function roundedDown(value: number, floor: number): number {
  for (let digits = 2; digits < 7; digits++) {
    const unit = 10 ** (Math.floor(Math.log10(value)) + 1 - digits);
    const rounded = Number((Math.floor(value / unit) * unit).toPrecision(digits));
    if (rounded > floor && rounded <= value) return rounded;
  }
  return value;
}

/** Nothing if the threshold in use lets a fair number of pairs pass. */
function thresholdFlags(
  network: Network,
  { minParticipation, maxResults, maxLength }: ColocateOptions,
): string[] {
  const indexes = allPairs(network)
    .map(({ index }) => index)
    .sort((a, b) => b - a);
  if (indexes.length === 0) return [];
  const wanted = Math.min(WANTED_PAIRS, maxResults, indexes.length);
  const passingAt = (threshold: number): number => indexes.filter((index) => index >= threshold).length;
  const isFair = passingAt(minParticipation) > 0 && passingAt(minParticipation) <= wanted;
  const last = indexes[wanted - 1];
  const threshold = isFair ? minParticipation : roundedDown(last, indexes.find((index) => index < last) ?? 0);
  // So many pairs may be those of n types, which make up to 2^n patterns.
  const mostPatterns = 2 ** ((1 + Math.sqrt(1 + 8 * passingAt(threshold))) / 2);
  return [
    ...(threshold === minParticipation ? [] : [`--min-participation ${threshold}`]),
    ...(mostPatterns > Math.min(TOO_MANY, maxResults) && maxLength !== 2 ? ['--max-length 2'] : []),
  ];
}

/** The neighbours are found at the new reach, so that the threshold suits it. `known` is the network in use. */
export async function suggestFlags(
  { data, options, executor }: Run,
  direction: Direction,
  known?: Network,
): Promise<string[]> {
  const now = { meters: options.distance.meters, withinMs: options.within?.ms };
  const reach = (await chooseReach(data, now, direction, executor)) ?? now;
  const flags = [
    ...(reach.meters === now.meters ? [] : [`--distance ${formatDistance(reach.meters)}`]),
    ...(reach.withinMs === now.withinMs ? [] : [`--within ${formatDuration(reach.withinMs!)}`]),
  ];
  try {
    const network = flags.length === 0 && known ? known : await buildNetwork(data, reach, executor);
    return [...flags, ...thresholdFlags(network, options)];
  } catch (error) {
    if (isLimit(error)) return [];
    throw error;
  }
}

/** The problem, then the flags to try, or else the general advice. */
export function withFlags(problem: string, flags: string[], advice: string = ''): string {
  return `${problem} ${flags.length > 0 ? `Try: ${flags.join(' ')}` : advice}`.trimEnd();
}

/** Adds flags to the error of a limit that stops the work. `amend` may add more. */
export async function suggestingAtLimits<Result>(
  run: Run,
  work: () => Promise<Result>,
  amend: (flags: string[]) => string[] = (flags) => flags,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!isLimit(error)) throw error;
    throw new PortentError('limit', withFlags(error.message, amend(await suggestFlags(run, 'narrower'))));
  }
}

async function adviseOnNothing(run: Run, network: Network): Promise<string> {
  if (network.parted.totals.filter((total) => total > 0).length < 2)
    return 'A pattern needs events of two types or more. Name the column of the types with --type.';
  const pairs = allPairs(network);
  if (pairs.length === 0)
    return withFlags(
      'No two events of different types are neighbours.',
      await suggestFlags(run, 'wider', network),
      'Raise --distance or --within.',
    );
  const hasEnough = pairs.some(({ counts }) => Math.min(...counts) >= MIN_PARTICIPANTS);
  const flags = hasEnough ? thresholdFlags(network, run.options) : await suggestFlags(run, 'wider', network);
  return withFlags('No pattern is prevalent.', flags, 'Lower --min-participation.');
}

/** A warning if there is no pattern, if there are too many, or if the neighbourhoods are too crowded to show any. */
export async function adviseOnPatterns(run: Run, { result, network }: Mined): Promise<string[]> {
  const { patterns, pairs, events } = result;
  if (patterns.length === 0) return [await adviseOnNothing(run, network)];
  const degree = Math.round((2 * pairs) / events);
  if (degree > CROWDED_DEGREE && (patterns.length > TOO_MANY || findingsOf(result).length === 0)) {
    const problem = `An event has ${grouped(degree)} neighbours on average, so many types meet by chance alone.`;
    return [withFlags(problem, await suggestFlags(run, 'narrower', network))];
  }
  if (patterns.length <= TOO_MANY) return [];
  return [
    withFlags(
      `${grouped(patterns.length)} patterns are too many to read.`,
      thresholdFlags(network, run.options),
    ),
  ];
}
