// What the chains of many stations say: the chance of each state, the likely stock, and when a station turns.
import { create } from '../arena';
import { Records, Span } from '../span';
import {
  absorb,
  advance,
  clearGroup,
  createGroup,
  Group,
  MAX_STATES,
  probabilityOf,
  Scale,
  startChain,
} from './chain';
import { Traits } from './demand';
import { FLOWS } from './sums';
import { LANES } from './uniformization';

/** The order of STATES in the domain. */
const NORMAL = 0;
const EMPTY = 1;
const FULL = 2;
const STATES = 3;

@unmanaged
export class Outlook {
  rows: i32;
  bikes: Span<i16>;
  docks: Span<i16>;
  threshold: i32;
  canBeFull: bool;
  trips: Span<f32>;
  traits: Records<Traits>;
  group: Group;
  scales: Records<Scale>;
  horizons: i32;
  /** Per row: its distribution at each horizon, end to end. */
  distributions: Span<Span<f32>>;
}

export function startOutlook(
  rows: i32,
  bikes: Span<i16>,
  docks: Span<i16>,
  threshold: i32,
  canBeFull: bool,
  trips: Span<f32>,
  quarters: i32,
  traits: Records<Traits>,
): Outlook {
  const outlook = create<Outlook>();
  outlook.rows = rows;
  outlook.bikes = bikes;
  outlook.docks = docks;
  outlook.threshold = threshold;
  outlook.canBeFull = canBeFull;
  outlook.trips = trips;
  outlook.traits = traits;
  outlook.group = createGroup(quarters);
  outlook.scales = Records.of<Scale>(rows);
  outlook.distributions = Span.of<Span<f32>>(rows);
  return outlook;
}

/** Starts the chains of the rows from `first` on, and gives how many lanes they take. */
function startGroup(outlook: Outlook, first: i32): i32 {
  const lanes = min(LANES, outlook.rows - first);
  clearGroup(outlook.group);
  for (let lane = 0; lane < lanes; lane++) {
    const row = first + lane;
    startChain(
      outlook.group,
      lane,
      outlook.scales[row],
      outlook.bikes[row],
      outlook.docks[row],
      outlook.threshold,
      outlook.canBeFull,
      outlook.trips.from(row * outlook.group.quarters * FLOWS),
      outlook.traits[row],
    );
  }
  return lanes;
}

function massOf(probabilities: Span<f32>, start: i32, end: i32): f32 {
  let mass: f32 = 0;
  for (let state = start; state < end; state++) mass += probabilities[state];
  return mass;
}

function writeChances(distribution: Span<f32>, scale: Scale, chances: Span<f32>): void {
  const normal = massOf(distribution, scale.firstNormal, scale.firstFull);
  const empty = massOf(distribution, 0, scale.firstNormal);
  const full = massOf(distribution, scale.firstFull, scale.size);
  chances[NORMAL] = normal / (normal + empty + full);
  chances[EMPTY] = empty / (normal + empty + full);
  chances[FULL] = full / (normal + empty + full);
}

/** The chances of normal, empty and full, for each row and each of the ascending `times`, in quarters of an hour. */
export function stateChances(outlook: Outlook, times: Span<f32>, horizons: i32): Span<f32> {
  const chances = Span.of<f32>(<i64>outlook.rows * horizons * STATES);
  const group = outlook.group;
  outlook.horizons = horizons;
  for (let first = 0; first < outlook.rows; first += LANES) {
    const lanes = startGroup(outlook, first);
    for (let row = first; row < first + lanes; row++)
      outlook.distributions[row] = Span.of<f32>(horizons * outlook.scales[row].size);
    for (let horizon = 0; horizon < horizons; horizon++) {
      advance(group, times[horizon]);
      for (let lane = 0; lane < lanes; lane++) {
        const row = first + lane;
        const scale = outlook.scales[row];
        const distribution = outlook.distributions[row].from(horizon * scale.size);
        for (let state = 0, size = scale.size; state < size; state++)
          distribution[state] = probabilityOf(group, lane, state);
        writeChances(distribution, scale, chances.from((row * horizons + horizon) * STATES));
      }
    }
  }
  return chances;
}

function rescale(from: Span<f32>, to: Span<f32>, start: i32, end: i32, chance: f32): f32 {
  const mass = massOf(from, start, end);
  const factor: f32 = mass > 0 ? chance / mass : 0;
  for (let state = start; state < end; state++) to[state] = from[state] * factor;
  return mass * factor;
}

/**
 * Stocks are whole, so the range from the 10% quantile to the 90% one holds more than 80%, and often far more. Here a
 * stock is within the interval if the middle of its own probability is, which gives about the mass that is asked for.
 */
function writeInterval(masses: Span<f32>, tail: f32, scale: Scale, bounds: Span<f32>): void {
  let low = 0;
  let high = scale.size - 1;
  let below: f32 = 0;
  let above: f32 = 0;
  while (low < high && below + masses[low] / 2 < tail) below += masses[low++];
  while (low < high && above + masses[high] / 2 < tail) above += masses[high--];
  bounds[0] = nearest(scale.least + <f32>low * scale.unit);
  bounds[1] = nearest(scale.least + <f32>high * scale.unit);
}

/**
 * For each row and horizon of `stateChances`: the mean stock, and the two ends of the central interval that has the
 * horizon's mass. Each distribution is first rescaled to agree with `chances`, which rules may have corrected.
 */
export function likelyStocks(outlook: Outlook, chances: Span<f32>, intervalMasses: Span<f32>): Span<f32> {
  const stocks = Span.of<f32>(<i64>outlook.rows * outlook.horizons * 3);
  const masses = Span.of<f32>(MAX_STATES);
  for (let row = 0; row < outlook.rows; row++) {
    const scale = outlook.scales[row];
    for (let horizon = 0; horizon < outlook.horizons; horizon++) {
      const index = row * outlook.horizons + horizon;
      const wanted = chances.from(index * STATES);
      const distribution = outlook.distributions[row].from(horizon * scale.size);
      const total =
        rescale(distribution, masses, 0, scale.firstNormal, wanted[EMPTY]) +
        rescale(distribution, masses, scale.firstNormal, scale.firstFull, wanted[NORMAL]) +
        rescale(distribution, masses, scale.firstFull, scale.size, wanted[FULL]);
      let moment: f32 = 0;
      for (let state = 0; state < scale.size; state++) moment += <f32>state * masses[state];
      stocks[index * 3] = scale.least + (scale.unit * moment) / total;
      writeInterval(masses, (total - total * intervalMasses[horizon]) / 2, scale, stocks.from(index * 3 + 1));
    }
  }
  return stocks;
}

/** For each row and horizon: the least mass whose interval would have held the stock in `bikes`. */
export function coveringMasses(outlook: Outlook, bikes: Span<i16>): Span<f32> {
  const masses = Span.of<f32>(<i64>outlook.rows * outlook.horizons);
  for (let row = 0; row < outlook.rows; row++) {
    const scale = outlook.scales[row];
    for (let horizon = 0; horizon < outlook.horizons; horizon++) {
      const index = row * outlook.horizons + horizon;
      const distribution = outlook.distributions[row].from(horizon * scale.size);
      const state = <i32>nearest((<f32>bikes[index] - scale.least) / scale.unit);
      const isInReach = state >= 0 && state < scale.size;
      masses[index] = isInReach ? abs(massOf(distribution, 0, state) * 2 + distribution[state] - 1) : 1;
    }
  }
  return masses;
}

function startOfState(scale: Scale, state: i32): i32 {
  return state == EMPTY ? 0 : scale.firstFull;
}

function endOfState(scale: Scale, state: i32): i32 {
  return state == EMPTY ? scale.firstNormal : scale.size;
}

/** For each row and each of the ascending `times`: the chance of having been in `state`, empty or full, by then. */
export function passageChances(outlook: Outlook, state: i32, times: Span<f32>, count: i32): Span<f32> {
  const chances = Span.zeros<f32>(<i64>outlook.rows * count);
  const group = outlook.group;
  for (let first = 0; first < outlook.rows; first += LANES) {
    const lanes = startGroup(outlook, first);
    const scales = outlook.scales.from(first);
    for (let lane = 0; lane < lanes; lane++)
      absorb(group, lane, startOfState(scales[lane], state), endOfState(scales[lane], state));
    for (let index = 0; index < count; index++) {
      advance(group, times[index]);
      for (let lane = 0; lane < lanes; lane++)
        for (let stock = startOfState(scales[lane], state); stock < endOfState(scales[lane], state); stock++)
          chances[(first + lane) * count + index] += probabilityOf(group, lane, stock);
    }
  }
  return chances;
}
