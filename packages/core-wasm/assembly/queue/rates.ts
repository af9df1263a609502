// A station's rate is a product: the city's profile for the slot, the station's factor for the slot, the city's
// present pace and the station's own. Each is shrunk to a broader estimate, so a new station or city has rates at once.
// The weights of the priors are numbers of trips.
import { CitySums, DAY_HOURS, FlowSums, SLOTS, StationSums } from './sums';

export const QUARTER_MS: f64 = 900_000;
export const QUARTER_HOURS: f32 = 0.25;
const HOUR_MS: f64 = 3_600_000;

/** What a city of which nothing is known is taken to do: trips per station and hour, and fewer at night. */
const FIRST_RATE: f32 = 0.5;
const FIRST_RATE_WEIGHT: f32 = 5;
const NIGHT_END_HOUR = 6;
const NIGHT_FACTOR: f32 = 0.25;
const DAY_FACTOR: f32 = 1.25;

const PROFILE_WEIGHT: f32 = 5;
const LEVEL_WEIGHT: f32 = 2;
const NEARBY_SLOTS_WEIGHT: f32 = 2;
/** How much the same hour of the other kind of day counts, beside an adjacent hour. */
const OTHER_DAY_SHARE: f32 = 0.25;
const SLOT_WEIGHT: f32 = 2;
const CITY_PACE_WEIGHT: f32 = 20;
const OWN_PACE_WEIGHT: f32 = 10;
const CITY_UNIT_WEIGHT: f32 = 20;
const LASTING_UNIT_WEIGHT: f32 = 10;
const RECENT_UNIT_WEIGHT: f32 = 5;

/** What remains of each short-lived sum after a quarter of an hour. */
export const QUICK_DECAY: f32 = 0.7;
export const SLOW_DECAY: f32 = 0.97;
export const UNIT_DECAY: f32 = 0.99;

export function slotOf(wallMs: f64): i32 {
  const hours = <i64>Math.floor(wallMs / HOUR_MS);
  const days = <i64>Math.floor(wallMs / (HOUR_MS * DAY_HOURS));
  // 1 January 1970 was a Thursday.
  const weekday = (((days + 3) % 7) + 7) % 7;
  return <i32>(hours - days * DAY_HOURS) + (weekday >= 5 ? DAY_HOURS : 0);
}

function onOtherDay(slot: i32): i32 {
  return (slot + DAY_HOURS) % SLOTS;
}

export function dayShape(slot: i32): f32 {
  return slot % DAY_HOURS < NIGHT_END_HOUR ? NIGHT_FACTOR : DAY_FACTOR;
}

/** Trips an hour at the city's mean station. */
export function cityRate(city: FlowSums, slot: i32): f32 {
  const byShape = city.total.ratio(FIRST_RATE, FIRST_RATE_WEIGHT) * dayShape(slot);
  return city.slot(slot).ratio(city.slot(onOtherDay(slot)).ratio(byShape, PROFILE_WEIGHT), PROFILE_WEIGHT);
}

/** A station's rate over the city's. */
export function stationFactor(station: FlowSums, slot: i32): f32 {
  const level = station.total.ratio(1, LEVEL_WEIGHT);
  const hour = slot % DAY_HOURS;
  const before = station.slot(hour == 0 ? slot + DAY_HOURS - 1 : slot - 1);
  const after = station.slot(hour == DAY_HOURS - 1 ? slot - hour : slot + 1);
  const other = station.slot(onOtherDay(slot));
  const seen = before.seen + after.seen + OTHER_DAY_SHARE * other.seen;
  const expected = before.expected + after.expected + OTHER_DAY_SHARE * other.expected;
  const nearby = ((seen + NEARBY_SLOTS_WEIGHT) * level) / (expected * level + NEARBY_SLOTS_WEIGHT);
  return station.slot(slot).ratio(nearby, SLOT_WEIGHT);
}

/** `kept` is what remains of the sums after the time since they were last added to. */
export function slowPace(city: CitySums, kept: f32): f32 {
  return (kept * city.slowSeen + CITY_PACE_WEIGHT) / (kept * city.slowExpected + CITY_PACE_WEIGHT);
}

export function quickPace(city: CitySums, kept: f32, slow: f32): f32 {
  return (kept * city.quickSeen + CITY_PACE_WEIGHT) / (kept * city.quickExpected + CITY_PACE_WEIGHT / slow);
}

export function ownPace(station: StationSums, kept: f32): f32 {
  return (kept * station.paceSeen + OWN_PACE_WEIGHT) / (kept * station.paceExpected + OWN_PACE_WEIGHT);
}

/** The share of the usual rate at which the last bike or dock is taken. It may be broken, or unwanted. */
export function lastUnitShare(city: FlowSums, station: FlowSums): f32 {
  const inCity = min<f32>(1, city.lastUnit.ratio(1, CITY_UNIT_WEIGHT));
  const lasting = station.otherUnit.ratio(inCity, LASTING_UNIT_WEIGHT);
  return min<f32>(1, station.lastUnit.ratio(lasting, RECENT_UNIT_WEIGHT));
}

export function secondLastUnitShare(city: FlowSums): f32 {
  return min<f32>(1, city.otherUnit.ratio(1, CITY_UNIT_WEIGHT));
}
