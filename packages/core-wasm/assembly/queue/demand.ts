// Reads the trips that each station is to expect from the running sums.
import { mark, release } from '../arena';
import { Records, Span } from '../span';
import { Learning } from './learning';
import {
  cityRate,
  lastUnitShare,
  ownPace,
  QUARTER_HOURS,
  QUARTER_MS,
  QUICK_DECAY,
  quickPace,
  secondLastUnitShare,
  SLOW_DECAY,
  slotOf,
  slowPace,
  stationFactor,
} from './rates';
import { FLOWS, PICK_UPS, RETURNS, stationAt } from './sums';

/** How much of its distance from the slow pace the quick pace keeps, for each quarter of an hour ahead. */
const QUICK_FADE: f32 = 0.85;
/** The same for the station's own pace and 1. */
const OWN_FADE: f32 = 0.97;
/** Without a count of docks, a station has room for the most bikes seen there and these, fewer as it becomes known. */
const FIRST_SPARE_DOCKS: f32 = 30;
const SPARE_DOCKS_HALVING_HOURS: f32 = 24;

/** What is known of a station beside its rates. TRAITS in `src/queue-rates.ts` names these fields in order. */
@unmanaged
export class Traits {
  lastBikeShare: f32;
  secondLastBikeShare: f32;
  lastDockShare: f32;
  secondLastDockShare: f32;
  /** The mean time between readings. */
  intervalHours: f32;
  guessedCapacity: f32;
  cityPace: f32;
  ownPace: f32;
  missedTrips: f32;
  /** The station-hours that the city's profile has seen of the present slot. */
  slotHours: f32;
}

/**
 * For each of `rows`, writes the traits of its station, and the pick-ups and returns that its readings are expected
 * to show in each of the next `quarters` quarters of an hour.
 */
export function expectDemand(
  learning: Learning,
  atMs: f64,
  wallMs: f64,
  rows: Span<i32>,
  count: i32,
  stationOfRow: Span<i32>,
  quarters: i32,
  trips: Span<f32>,
  traits: Records<Traits>,
): void {
  const marked = mark();
  const city = learning.city;
  const now = <f32>Math.floor(atMs / QUARTER_MS);
  const elapsed: f32 = now >= city.quarter ? now - city.quarter : Infinity;
  const slowKept = Mathf.pow(SLOW_DECAY, elapsed);
  const slow = slowPace(city, slowKept);
  const quick = quickPace(city, Mathf.pow(QUICK_DECAY, elapsed), slow);

  const slots = Span.of<i32>(quarters);
  const cityTrips = Span.of<f32>(quarters * FLOWS);
  let pace = quick;
  for (let quarter = 0; quarter < quarters; quarter++) {
    slots[quarter] = slotOf(wallMs + (<f64>quarter + 0.5) * QUARTER_MS);
    for (let flow = 0; flow < FLOWS; flow++)
      cityTrips[quarter * FLOWS + flow] = QUARTER_HOURS * pace * cityRate(city.flow(flow), slots[quarter]);
    pace = slow + (pace - slow) * QUICK_FADE;
  }

  for (let at = 0; at < count; at++) {
    const row = rows[at];
    const station = stationAt(learning.stations, stationOfRow[row]);
    const known = traits[row];
    known.lastBikeShare = lastUnitShare(city.flow(PICK_UPS), station.flow(PICK_UPS));
    known.secondLastBikeShare = secondLastUnitShare(city.flow(PICK_UPS));
    known.lastDockShare = lastUnitShare(city.flow(RETURNS), station.flow(RETURNS));
    known.secondLastDockShare = secondLastUnitShare(city.flow(RETURNS));
    known.intervalHours = city.intervals > 0 ? city.intervalHours / city.intervals : 0;
    known.guessedCapacity =
      station.mostBikes + floor(FIRST_SPARE_DOCKS / (1 + station.hoursSeen / SPARE_DOCKS_HALVING_HOURS));
    known.cityPace = quick;
    known.ownPace = ownPace(station, slowKept);
    known.missedTrips = station.missedTrips;
    known.slotHours = city.flow(PICK_UPS).slot(slotOf(wallMs - QUARTER_MS / 2)).expected;
    for (let flow = 0; flow < FLOWS; flow++) {
      let own = known.ownPace;
      let factor: f32 = 0;
      for (let quarter = 0; quarter < quarters; quarter++) {
        if (quarter == 0 || slots[quarter] != slots[quarter - 1])
          factor = stationFactor(station.flow(flow), slots[quarter]);
        trips[(row * quarters + quarter) * FLOWS + flow] = factor * own * cityTrips[quarter * FLOWS + flow];
        own = 1 + (own - 1) * OWN_FADE;
      }
    }
  }
  release(marked);
}
