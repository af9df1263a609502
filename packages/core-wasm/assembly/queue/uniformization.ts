// Steps four birth-death chains forward at once, one in each lane of a vector. By uniformization, exp(Qt) is a Poisson
// mixture of the powers of one tridiagonal matrix. A lane's result does not depend on the other lanes.
import { create } from '../arena';
import { Records, Span } from '../span';

export const LANES = 4;
/** A mixture ends at the first term that would have less than this share of it. */
const TOLERANCE: f32 = 5e-6;
/** Keeps exp(events) well within single precision, and a mixture within MAX_TERMS. */
const MAX_STEP_EVENTS: f32 = 16;
const MAX_TERMS = 64;
/** Keeps probabilities away from denormal floats, which are slow. */
export const LEAST_PROBABILITY: f32 = 1e-20;

/** One state of each of the four chains. */
@unmanaged
export class State {
  probability: v128;
  /** The share of the rate of falling, and of the rate of rising, at which it is left. */
  falls: v128;
  rises: v128;
  /** The chances that one event leads here from here, from the state below and from the state above. */
  stays: v128;
  fromBelow: v128;
  fromAbove: v128;
  /** The part of the mixture that has been added up. */
  sum: v128;
}

/** How many moves to a neighbouring state each chain expects in some time. */
@unmanaged
export class Moves {
  falls: v128;
  rises: v128;
}

@unmanaged
export class Chains {
  /** That of the longest chain. The further states of a shorter one are never reached. */
  size: i32;
  /** One more lies at each end, and is never left. */
  states: Records<State>;
  weights: Span<v128>;
}

export function createChains(maxSize: i32): Chains {
  const chains = create<Chains>();
  const states = Records.of<State>(maxSize + 2);
  states.clear(maxSize + 2);
  chains.states = states.from(1);
  chains.weights = Span.of<v128>(MAX_TERMS);
  return chains;
}

/** Writes the Poisson weights of 0, 1, 2… events, which add up to one in each lane, and gives their number. */
function writeWeights(weights: Span<v128>, events: v128): i32 {
  let weight = f32x4.splat(1);
  let total = f32x4.splat(0);
  let terms = 0;
  do {
    weights[terms++] = weight;
    total = f32x4.add(total, weight);
    weight = f32x4.mul(weight, f32x4.div(events, f32x4.splat(<f32>terms)));
    weight = v128.and(weight, f32x4.ge(weight, f32x4.mul(f32x4.splat(TOLERANCE), total)));
  } while (v128.any_true(weight) && terms < MAX_TERMS);
  const factor = f32x4.div(f32x4.splat(1), total);
  for (let term = 0; term < terms; term++) weights[term] = f32x4.mul(factor, weights[term]);
  return terms;
}

/** Writes the matrix of one event, and starts the sum with the last term's weight. */
function startMixture(chains: Chains, fallChance: v128, riseChance: v128, weight: v128): void {
  const states = chains.states;
  let risen = f32x4.splat(0);
  for (let index = 0, size = chains.size; index < size; index++) {
    const state = states[index];
    state.fromBelow = risen;
    state.fromAbove = f32x4.mul(fallChance, states[index + 1].falls);
    risen = f32x4.mul(riseChance, state.rises);
    state.stays = f32x4.sub(f32x4.splat(1), f32x4.add(f32x4.mul(fallChance, state.falls), risen));
    state.sum = f32x4.mul(weight, state.probability);
  }
}

/** Multiplies the sum by the matrix, and adds the probabilities with `weight`. */
function addTerm(chains: Chains, weight: v128): void {
  const end = chains.states.from(chains.size);
  let below = f32x4.splat(0);
  let here = chains.states[0].sum;
  for (let rest = chains.states; rest != end; rest = rest.from(1)) {
    const state = rest[0];
    const above = rest[1].sum;
    state.sum = f32x4.add(
      f32x4.add(f32x4.mul(state.fromBelow, below), f32x4.mul(state.fromAbove, above)),
      f32x4.add(f32x4.mul(state.stays, here), f32x4.mul(state.probability, weight)),
    );
    below = here;
    here = above;
  }
}

/** Adds up the mixture by Horner's rule, from the most events down to none. */
function mix(chains: Chains, events: v128, fallChance: v128, riseChance: v128): void {
  const terms = writeWeights(chains.weights, events);
  startMixture(chains, fallChance, riseChance, chains.weights[terms - 1]);
  for (let term = terms - 2; term >= 0; term--) addTerm(chains, chains.weights[term]);
  const states = chains.states;
  for (let index = 0, size = chains.size; index < size; index++)
    states[index].probability = f32x4.pmax(states[index].sum, f32x4.splat(LEAST_PROBABILITY));
}

/** Steps over a share of the time in which `moves` are expected. */
export function step(chains: Chains, moves: Moves, share: f32): void {
  const falls = f32x4.mul(f32x4.splat(share), moves.falls);
  const rises = f32x4.mul(f32x4.splat(share), moves.rises);
  const one = f32x4.splat(1);
  const events = f32x4.add(falls, rises);
  const divisor = f32x4.pmax(events, f32x4.splat(LEAST_PROBABILITY));
  let parts = f32x4.ceil(f32x4.mul(events, f32x4.splat(1 / MAX_STEP_EVENTS)));
  const eventsPerPart = f32x4.div(events, f32x4.pmax(parts, one));
  for (; v128.any_true(f32x4.ge(parts, one)); parts = f32x4.sub(parts, one))
    mix(
      chains,
      v128.and(eventsPerPart, f32x4.ge(parts, one)),
      f32x4.div(falls, divisor),
      f32x4.div(rises, divisor),
    );
}
