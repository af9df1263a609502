// A station's stock as a birth-death chain (Gast, Massonnet, Reijsbergen and Tribastone, CIKM 2015). Stations are
// taken in groups of four, each in one lane of the vectors.
import { create } from '../arena';
import { Records, Span } from '../span';
import { Traits } from './demand';
import { QUARTER_HOURS } from './rates';
import { FLOWS, PICK_UPS, RETURNS } from './sums';
import { Chains, createChains, LEAST_PROBABILITY, Moves, State, step } from './uniformization';

/** Where more stocks than this are within reach, as in a car park, one state stands for several. */
export const MAX_STATES = 128;
/** Stocks further away than the expected trips and this many standard deviations are out of reach. */
const REACH_DEVIATIONS: f32 = 5;
const LEAST_REACH: f32 = 4;
const MAX_HIDDEN_PER_SEEN: f32 = 4;

/** Which stocks the states of one station's chain stand for. */
@unmanaged
export class Scale {
  size: i32;
  /** State i is the stock `least + i * unit`. */
  least: f32;
  unit: f32;
  /** The states below this one are empty. */
  firstNormal: i32;
  /** The states from this one on are full. */
  firstFull: i32;
}

@unmanaged
export class Group {
  chains: Chains;
  /** Per quarter of an hour ahead: its pick-ups and returns, with those that readings would not show. */
  moves: Records<Moves>;
  quarters: i32;
  /** How far the chains have been stepped, in quarters of an hour. */
  time: f32;
}

/** The four lanes of a record's field. */
function lanesOf<T>(record: T, fieldOffset: usize): Span<f32> {
  return changetype<Span<f32>>(changetype<usize>(record) + fieldOffset);
}

function probabilitiesAt(group: Group, state: i32): Span<f32> {
  return lanesOf(group.chains.states[state], offsetof<State>('probability'));
}

function fallsAt(group: Group, state: i32): Span<f32> {
  return lanesOf(group.chains.states[state], offsetof<State>('falls'));
}

function risesAt(group: Group, state: i32): Span<f32> {
  return lanesOf(group.chains.states[state], offsetof<State>('rises'));
}

export function createGroup(quarters: i32): Group {
  const group = create<Group>();
  group.chains = createChains(MAX_STATES);
  group.moves = Records.of<Moves>(quarters);
  group.quarters = quarters;
  return group;
}

/** Leaves every lane without a chain. */
export function clearGroup(group: Group): void {
  const chains = group.chains;
  for (let index = 0; index < chains.size; index++) {
    chains.states[index].probability = f32x4.splat(0);
    chains.states[index].falls = f32x4.splat(0);
    chains.states[index].rises = f32x4.splat(0);
  }
  chains.size = 0;
  group.moves.clear(group.quarters);
  group.time = 0;
}

/** A pick-up and a return between the same two readings cancel. This many of each go unseen, to first order. */
export function hiddenTrips(pickUps: f32, returns: f32, intervalHours: f32): f32 {
  const perSeen = (max(pickUps, returns) * intervalHours) / QUARTER_HOURS;
  return min(pickUps, returns) * min(perSeen, MAX_HIDDEN_PER_SEEN);
}

function reachOf(seen: f32, hidden: f32): i32 {
  return <i32>min<f32>(<f32>i16.MAX_VALUE, seen + REACH_DEVIATIONS * sqrt(seen + 2 * hidden) + LEAST_REACH);
}

/** Sets the stocks that are within reach of `bikes`, and gives the highest. */
function writeReach(
  scale: Scale,
  bikes: i32,
  capacity: i32,
  trips: Span<f32>,
  quarters: i32,
  intervalHours: f32,
): i32 {
  let pickUps: f32 = 0;
  let returns: f32 = 0;
  let hidden: f32 = 0;
  for (let quarter = 0; quarter < quarters; quarter++) {
    const seen = trips.from(quarter * FLOWS);
    pickUps += seen[PICK_UPS];
    returns += seen[RETURNS];
    hidden += hiddenTrips(seen[PICK_UPS], seen[RETURNS], intervalHours);
  }
  const least = max(0, bikes - reachOf(pickUps, hidden));
  const most = min(capacity, bikes + reachOf(returns, hidden));
  scale.size = min(MAX_STATES, most - least + 1);
  scale.least = <f32>least;
  scale.unit = scale.size > 1 ? <f32>(most - least) / <f32>(scale.size - 1) : 1;
  return most;
}

function writeMoves(group: Group, lane: i32, trips: Span<f32>, intervalHours: f32, unit: f32): void {
  const perTrip: f32 = 1 / unit;
  for (let quarter = 0; quarter < group.quarters; quarter++) {
    const seen = trips.from(quarter * FLOWS);
    const hidden = perTrip * hiddenTrips(seen[PICK_UPS], seen[RETURNS], intervalHours);
    lanesOf(group.moves[quarter], offsetof<Moves>('falls'))[lane] = perTrip * (seen[PICK_UPS] + hidden);
    lanesOf(group.moves[quarter], offsetof<Moves>('rises'))[lane] = perTrip * (seen[RETURNS] + hidden);
  }
}

/**
 * Puts a station in a lane, with all probability on its present stock. `trips` are those that readings would show in
 * each quarter of an hour ahead. Negative `docks` are unknown, and such a station is never full.
 */
export function startChain(
  group: Group,
  lane: i32,
  scale: Scale,
  bikes: i32,
  docks: i32,
  threshold: i32,
  canBeFull: bool,
  trips: Span<f32>,
  traits: Traits,
): void {
  const capacity = docks >= 0 ? bikes + docks : max(bikes + 1, <i32>traits.guessedCapacity);
  const most = writeReach(scale, bikes, capacity, trips, group.quarters, traits.intervalHours);
  const least = <i32>scale.least;
  const size = scale.size;
  const unit = scale.unit;
  const fullFrom = canBeFull && docks >= 0 ? capacity - threshold : most + 1;
  scale.firstNormal = max(0, min(size, <i32>floor(<f32>(threshold - least) / unit) + 1));
  scale.firstFull = max(scale.firstNormal, size - max(0, <i32>floor(<f32>(most - fullFrom) / unit) + 1));
  writeMoves(group, lane, trips, traits.intervalHours, unit);

  group.chains.size = max(group.chains.size, size);
  for (let state = 0; state < size; state++) {
    probabilitiesAt(group, state)[lane] = LEAST_PROBABILITY;
    fallsAt(group, state)[lane] = f32(state > 0);
    risesAt(group, state)[lane] = f32(state < size - 1);
  }
  if (unit == 1 && least == 0) {
    if (size > 1) fallsAt(group, 1)[lane] = traits.lastBikeShare;
    if (size > 2) fallsAt(group, 2)[lane] = traits.secondLastBikeShare;
  }
  if (unit == 1 && most == capacity && docks >= 0) {
    if (size > 1) risesAt(group, size - 2)[lane] = traits.lastDockShare;
    if (size > 2) risesAt(group, size - 3)[lane] = traits.secondLastDockShare;
  }

  let start = <i32>nearest(<f32>(bikes - least) / unit);
  // Rounding to a state must not make a normal station empty or full.
  if (bikes > threshold && bikes < fullFrom) start = min(max(start, scale.firstNormal), scale.firstFull - 1);
  probabilitiesAt(group, start)[lane] = 1;
}

/** From now on a lane's states from `start` up to `end` are never left. */
export function absorb(group: Group, lane: i32, start: i32, end: i32): void {
  for (let state = start; state < end; state++) {
    fallsAt(group, state)[lane] = 0;
    risesAt(group, state)[lane] = 0;
  }
}

/** Steps the chains forward to `time`, in quarters of an hour from the start. */
export function advance(group: Group, time: f32): void {
  while (group.time < time) {
    const quarter = <i32>group.time;
    const end = min(time, <f32>(quarter + 1));
    step(group.chains, group.moves[quarter], end - group.time);
    group.time = end;
  }
}

export function probabilityOf(group: Group, lane: i32, state: i32): f32 {
  return probabilitiesAt(group, state)[lane];
}
