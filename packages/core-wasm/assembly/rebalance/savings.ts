// The trips that a station loses from each stock (Raviv and Kolka, 2013), and what a van saves by changing that stock.
// F(I, t) is the integral from t on of M(u) P(empty at u) + L(u) P(full at u), given I bikes at t. One backward pass
// gives it for every I, and one forward pass gives the stock that a van will find. Both step by uniformization.
import { create, mark, release } from '../arena';
import { hiddenTrips } from '../queue/chain';
import { FLOWS, PICK_UPS, RETURNS } from '../queue/sums';
import { Span } from '../span';

/** In place of a saving: the station may not have the bikes or the room. */
export const IMPOSSIBLE: f32 = -1e9;
/** A move must be possible with this probability when the van arrives. */
const SURE_ENOUGH = 0.8;
const TOLERANCE = 1e-10;
/** Keeps exp(-events) far from underflow. */
const MAX_STEP_EVENTS = 30.0;

@unmanaged
class Station {
  capacity: i32;
  /** A station without a count of docks turns no return away. */
  losesReturns: bool;
  trips: Span<f32>;
  intervalHours: f32;
  /** Per stock, and for one more than the capacity. */
  term: Span<f64>;
}

/** One event, backward: the expected losses of the next stock, and the loss of the event itself. */
function addTermBackward(station: Station, fall: f64, values: Span<f64>, weight: f64): void {
  const term = station.term;
  const capacity = station.capacity;
  term[capacity + 1] = term[capacity] + f64(station.losesReturns);
  let here = term[0];
  let below = here + 1;
  for (let stock = 0; stock <= capacity; stock++) {
    const above = term[stock + 1];
    const next = fall * below + (1 - fall) * above;
    term[stock] = next;
    values[stock] += weight * next;
    below = here;
    here = above;
  }
}

/** One event, forward: the distribution of the next stock. */
function addTermForward(station: Station, fall: f64, values: Span<f64>, weight: f64): void {
  const term = station.term;
  const capacity = station.capacity;
  let fromBelow = fall * term[0];
  for (let stock = 0; stock <= capacity; stock++) {
    const risen = (1 - fall) * term[stock];
    const next = fromBelow + (stock < capacity ? fall * term[stock + 1] : risen);
    term[stock] = next;
    values[stock] += weight * next;
    fromBelow = risen;
  }
}

/** Replaces `values` by their mean over a Poisson number of events. */
function mix(station: Station, values: Span<f64>, events: f64, fall: f64, isBackward: bool): void {
  const size = station.capacity + 1;
  station.term.copyFrom(values, size);
  let weight = Math.exp(-events);
  let rest = 1 - weight;
  for (let stock = 0; stock < size; stock++) values[stock] *= weight;
  for (let count = 1.0; rest > TOLERANCE; count++) {
    weight *= events / count;
    rest -= weight;
    if (isBackward) addTermBackward(station, fall, values, weight);
    else addTermForward(station, fall, values, weight);
  }
}

/** Steps `values` from one time to another, in quarters of an hour. Backward they are losses, forward probabilities. */
function step(station: Station, values: Span<f64>, from: f64, to: f64): void {
  const isBackward = to < from;
  for (let time = from; time != to;) {
    const next = isBackward ? max(to, ceil(time) - 1) : min(to, floor(time) + 1);
    const seen = station.trips.from(<i32>min(time, next) * FLOWS);
    const hidden = hiddenTrips(seen[PICK_UPS], seen[RETURNS], station.intervalHours);
    const pickUps = <f64>(seen[PICK_UPS] + hidden);
    const rate = pickUps + <f64>(seen[RETURNS] + hidden);
    const events = rate * abs(next - time);
    const parts = ceil(events / MAX_STEP_EVENTS);
    for (let part = 0.0; part < parts; part++)
      mix(station, values, events / parts, pickUps / rate, isBackward);
    time = next;
  }
}

/** The saving of each move from `-most` to `most` bikes, at one time. A move must also be possible now. */
function fillSavings(
  savings: Span<f32>,
  most: i32,
  bikes: i32,
  capacity: i32,
  chances: Span<f64>,
  losses: Span<f64>,
): void {
  for (let move = -most; move <= most; move++) {
    savings[most + move] = IMPOSSIBLE;
    if (bikes + move < 0 || bikes + move > capacity) continue;
    let saving = 0.0;
    let possible = 0.0;
    for (let stock = 0; stock <= capacity; stock++) {
      const after = max(0, min(capacity, stock + move));
      saving += chances[stock] * (losses[stock] - losses[after]);
      if (after == stock + move) possible += chances[stock];
    }
    if (possible >= SURE_ENOUGH) savings[most + move] = <f32>saving;
  }
}

/**
 * For one station, with times in quarters of an hour: writes to `losses` the trips lost up to `period` from each stock
 * now. Writes to `savings` those of every move, for `times` times that lie `spacing` apart from now on.
 */
export function stationSavings(
  bikes: i32,
  capacity: i32,
  losesReturns: bool,
  trips: Span<f32>,
  intervalHours: f32,
  period: f64,
  times: i32,
  spacing: f64,
  most: i32,
  losses: Span<f64>,
  savings: Span<f32>,
): void {
  const marked = mark();
  const size = capacity + 1;
  const station = create<Station>();
  station.capacity = capacity;
  station.losesReturns = losesReturns;
  station.trips = trips;
  station.intervalHours = intervalHours;
  station.term = Span.of<f64>(size + 1);

  const chances = Span.zeros<f64>(<i64>times * size);
  chances[bikes] = 1;
  for (let time = 1; time < times; time++) {
    chances.from(time * size).copyFrom(chances.from((time - 1) * size), size);
    step(station, chances.from(time * size), <f64>(time - 1) * spacing, min(period, <f64>time * spacing));
  }
  losses.clear(size);
  let later = period;
  for (let time = times - 1; time >= 0; time--) {
    const now = min(period, <f64>time * spacing);
    step(station, losses, later, now);
    later = now;
    fillSavings(
      savings.from(time * (2 * most + 1)),
      most,
      bikes,
      capacity,
      chances.from(time * size),
      losses,
    );
  }
  release(marked);
}
