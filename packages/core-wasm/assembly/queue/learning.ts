// Adds readings to the running sums, a quarter of an hour at a time. Falls between two readings are pick-ups, over
// the time not empty. Rises are returns, over the time not full.
import { create } from '../arena';
import { Records, Span } from '../span';
import {
  cityRate,
  dayShape,
  QUARTER_MS,
  QUICK_DECAY,
  quickPace,
  SLOW_DECAY,
  slotOf,
  slowPace,
  stationFactor,
  UNIT_DECAY,
} from './rates';
import { CitySums, FLOWS, PICK_UPS, RETURNS, scaleLastingSums, stationAt } from './sums';

const HOUR_MS: f64 = 3_600_000;
const DAY_QUARTERS = 96;
/** What remains of the lasting sums after a day with readings: half, after three weeks. */
const DAILY_DECAY: f32 = 0.9675;
/** A change is a van's if it is this large, and this many standard deviations above what riders would do. */
const LEAST_VAN_LOAD = 8;
const VAN_DEVIATIONS: f32 = 4;
/** In a car park such changes are ordinary. There a jump is also a third of the places beyond a large station's. */
const LARGE_STATION = 60;
const JUMP_DIVISOR = 3;
/** Vans do not visit every station every hour. So many jumps mean that the feed served a stale or broken snapshot. */
const MAX_JUMPS_PER_HOUR: f32 = 1;
const LEAST_FAULTY_JUMPS = 10;

/** One flow of one station, within the quarter. */
@unmanaged
class Flow {
  trips: f32;
  hours: f32;
  /** The bikes or free docks at the start. */
  units: i32;
}

@unmanaged
export class Learning {
  city: CitySums;
  stations: usize;
  count: i32;
  /** Per station: its next reading, and the bounds of its readings. */
  cursors: Span<i32>;
  starts: Span<i32>;
  timesMs: Span<f64>;
  bikes: Span<i16>;
  docks: Span<i16>;
  maxIntervalMs: f64;

  /** Those of the quarter in hand. */
  flows: Records<Flow>;
  hasChanged: Span<bool>;
  intervals: i32;
  intervalHours: f32;
  jumps: i32;
}

/** Readings up to `learnedMs` only begin an interval. A negative count of bikes is a station out of service. */
export function startLearning(
  city: CitySums,
  stations: usize,
  count: i32,
  starts: Span<i32>,
  timesMs: Span<f64>,
  bikes: Span<i16>,
  docks: Span<i16>,
  learnedMs: f64,
  maxIntervalMs: f64,
): Learning {
  const learning = create<Learning>();
  learning.city = city;
  learning.stations = stations;
  learning.count = count;
  learning.starts = starts;
  learning.timesMs = timesMs;
  learning.bikes = bikes;
  learning.docks = docks;
  learning.maxIntervalMs = maxIntervalMs;
  learning.flows = Records.of<Flow>(count * FLOWS);
  learning.hasChanged = Span.of<bool>(count);
  learning.cursors = Span.of<i32>(count);
  for (let station = 0; station < count; station++) {
    let row = starts[station];
    while (row < starts[station + 1] && timesMs[row] <= learnedMs) row++;
    learning.cursors[station] = row;
  }
  return learning;
}

/** The time of the first reading that has not been learned from, or Infinity. */
export function nextReadingMs(learning: Learning): f64 {
  let nextMs = Infinity;
  for (let station = 0; station < learning.count; station++) {
    const row = learning.cursors[station];
    if (row < learning.starts[station + 1]) nextMs = min(nextMs, learning.timesMs[row]);
  }
  return nextMs;
}

function isKnown(learning: Learning, row: i32): bool {
  return learning.bikes[row] > 0 || (learning.bikes[row] == 0 && learning.docks[row] != 0);
}

function usualRate(learning: Learning, station: i32, flow: i32, slot: i32): f32 {
  return (
    stationFactor(stationAt(learning.stations, station).flow(flow), slot) *
    cityRate(learning.city.flow(flow), slot)
  );
}

function isVan(learning: Learning, station: i32, slot: i32, row: i32, hours: f32): bool {
  const change = <i32>learning.bikes[row] - <i32>learning.bikes[row - 1];
  const places = <i32>learning.bikes[row] + max(0, <i32>learning.docks[row]);
  if (abs(change) < max(LEAST_VAN_LOAD, (places - LARGE_STATION) / JUMP_DIVISOR)) return false;
  const expected = hours * usualRate(learning, station, change < 0 ? PICK_UPS : RETURNS, slot);
  return <f32>abs(change) > expected + VAN_DEVIATIONS * sqrt(expected);
}

/** Adds the interval that ends at `row` to one flow. `units` are the bikes for pick-ups, and the free docks for returns. */
function addInterval(learning: Learning, station: i32, flow: i32, slot: i32, row: i32, hours: f32): void {
  const units = flow == PICK_UPS ? learning.bikes : learning.docks;
  const change = <i32>learning.bikes[row] - <i32>learning.bikes[row - 1];
  const trips = <f32>max(0, flow == PICK_UPS ? -change : change);
  // A flow that was blocked at one end of the interval is taken to have been open for half of it.
  let open = (hours * <f32>(i32(units[row - 1] != 0) + i32(units[row] != 0))) / 2;
  // A busy station runs out sooner than that.
  if (units[row] == 0 && trips > 0) open = min(open, trips / usualRate(learning, station, flow, slot));
  const seen = learning.flows[station * FLOWS + flow];
  if (seen.hours == 0) seen.units = units[row - 1];
  seen.trips += trips;
  seen.hours += open;
}

function countTrips(learning: Learning, station: i32, slot: i32, endMs: f64): void {
  const bikes = learning.bikes;
  let row = learning.cursors[station];
  for (; row < learning.starts[station + 1] && learning.timesMs[row] <= endMs; row++) {
    if (row == learning.starts[station] || !isKnown(learning, row - 1) || !isKnown(learning, row)) continue;
    const intervalMs = learning.timesMs[row] - learning.timesMs[row - 1];
    if (intervalMs > learning.maxIntervalMs) continue;
    const hours = <f32>(intervalMs / HOUR_MS);
    const sums = stationAt(learning.stations, station);
    sums.mostBikes = max<f32>(sums.mostBikes, bikes[row]);
    sums.hoursSeen += hours;
    learning.intervals++;
    learning.intervalHours += hours;
    if (bikes[row] != bikes[row - 1]) learning.hasChanged[station] = true;
    if (isVan(learning, station, slot, row, hours)) {
      learning.jumps++;
      continue;
    }
    for (let flow = 0; flow < FLOWS; flow++) addInterval(learning, station, flow, slot, row, hours);
  }
  learning.cursors[station] = row;
}

/** Lets the sums fade over the time since the last quarter that had readings. */
function age(learning: Learning, quarter: f32, addsLasting: bool): void {
  const city = learning.city;
  // Time runs backwards when a saved model meets earlier readings. Then nothing recent is known.
  const elapsed: f32 = quarter > city.quarter ? quarter - city.quarter : Infinity;
  const isNewDay =
    addsLasting && floor(quarter / <f32>DAY_QUARTERS) != floor(city.quarter / <f32>DAY_QUARTERS);
  const quick = Mathf.pow(QUICK_DECAY, elapsed);
  const slow = Mathf.pow(SLOW_DECAY, elapsed);
  const unit = Mathf.pow(UNIT_DECAY, elapsed);
  city.quarter = quarter;
  city.quickSeen *= quick;
  city.quickExpected *= quick;
  city.slowSeen *= slow;
  city.slowExpected *= slow;
  city.intervals *= slow;
  city.intervalHours *= slow;
  for (let flow = 0; flow < FLOWS; flow++) {
    city.flow(flow).lastUnit.scale(unit);
    city.flow(flow).otherUnit.scale(unit);
    if (isNewDay) scaleLastingSums(city.flow(flow), DAILY_DECAY);
  }
  for (let station = 0; station < learning.count; station++) {
    const sums = stationAt(learning.stations, station);
    sums.paceSeen *= slow;
    sums.paceExpected *= slow;
    for (let flow = 0; flow < FLOWS; flow++) {
      sums.flow(flow).lastUnit.scale(unit);
      if (!isNewDay) continue;
      scaleLastingSums(sums.flow(flow), DAILY_DECAY);
      sums.flow(flow).otherUnit.scale(DAILY_DECAY);
    }
  }
}

/**
 * The profile learns first, and the pace takes only what it leaves unexplained. A new profile follows its first trips
 * in full, and a pace that did so too would square their excess over the first guess.
 */
function addToCity(learning: Learning, flow: i32, slot: i32, addsLasting: bool): void {
  const city = learning.city;
  let trips: f32 = 0;
  let hours: f32 = 0;
  for (let station = 0; station < learning.count; station++) {
    trips += learning.flows[station * FLOWS + flow].trips;
    hours += learning.flows[station * FLOWS + flow].hours;
  }
  if (addsLasting) {
    city.flow(flow).slot(slot).add(trips, hours);
    city.flow(flow).total.add(trips, hours * dayShape(slot));
  }
  const expected = hours * cityRate(city.flow(flow), slot);
  city.quickSeen += trips;
  city.quickExpected += expected;
  city.slowSeen += trips;
  city.slowExpected += expected;
}

/** `rate` is the city's at its present pace, so that a rainy day does not count against a station's slot. */
function addToStations(learning: Learning, flow: i32, slot: i32, rate: f32, addsLasting: bool): void {
  const city = learning.city.flow(flow);
  for (let station = 0; station < learning.count; station++) {
    const seen = learning.flows[station * FLOWS + flow];
    if (seen.hours == 0) continue;
    const sums = stationAt(learning.stations, station);
    const own = sums.flow(flow);
    const inCity = seen.hours * rate;
    const expected = inCity * stationFactor(own, slot);
    sums.paceSeen += seen.trips;
    sums.paceExpected += expected;
    sums.missedTrips += expected;
    if (seen.units == 2) city.otherUnit.add(seen.trips, expected);
    if (seen.units == 1) {
      city.lastUnit.add(seen.trips, expected);
      own.lastUnit.add(seen.trips, expected);
      if (addsLasting) own.otherUnit.add(seen.trips, expected);
    }
    if (!addsLasting) continue;
    own.slot(slot).add(seen.trips, inCity);
    own.total.add(seen.trips, inCity);
  }
}

/**
 * Learns from the intervals that end in the quarter of an hour up to `endMs`, which is `wallMs` on local clocks.
 * Without `addsLasting` only the pace follows them. Returns false if the readings were faulty, and so were passed over.
 */
export function learnQuarter(learning: Learning, endMs: f64, wallMs: f64, addsLasting: bool): bool {
  const city = learning.city;
  const slot = slotOf(wallMs - QUARTER_MS / 2);
  learning.flows.clear(learning.count * FLOWS);
  learning.hasChanged.clear(learning.count);
  learning.intervals = 0;
  learning.intervalHours = 0;
  learning.jumps = 0;
  for (let station = 0; station < learning.count; station++) countTrips(learning, station, slot, endMs);
  if (learning.intervals == 0) return true;
  if (
    learning.jumps >= LEAST_FAULTY_JUMPS &&
    <f32>learning.jumps > MAX_JUMPS_PER_HOUR * learning.intervalHours
  )
    return false;

  age(learning, <f32>(endMs / QUARTER_MS), addsLasting);
  city.intervals += <f32>learning.intervals;
  city.intervalHours += learning.intervalHours;
  for (let flow = 0; flow < FLOWS; flow++) addToCity(learning, flow, slot, addsLasting);
  const pace = quickPace(city, 1, slowPace(city, 1));
  for (let flow = 0; flow < FLOWS; flow++)
    addToStations(learning, flow, slot, pace * cityRate(city.flow(flow), slot), addsLasting);
  for (let station = 0; station < learning.count; station++) {
    if (learning.hasChanged[station]) stationAt(learning.stations, station).missedTrips = 0;
  }
  return true;
}
