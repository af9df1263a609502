// The running sums from which the queue's rates follow. A saved model holds them exactly as they lie in memory, as
// 32-bit floats, so a change to this layout needs a new format version.
import { Records } from '../span';

/** The two flows of a station. */
export const PICK_UPS = 0;
export const RETURNS = 1;
export const FLOWS = 2;

export const DAY_HOURS = 24;
/** A slot is a local hour of a working day, or of a weekend day. */
export const SLOTS = 2 * DAY_HOURS;

/** How many trips were seen, beside how many were expected or how many hours they had. */
@unmanaged
export class Tally {
  seen: f32;
  expected: f32;

  @inline
  add(seen: f32, expected: f32): void {
    this.seen += seen;
    this.expected += expected;
  }

  @inline
  scale(factor: f32): void {
    this.seen *= factor;
    this.expected *= factor;
  }

  /** Seen over expected, shrunk towards `prior` as if `weight` more trips had agreed with it. */
  @inline
  ratio(prior: f32, weight: f32): f32 {
    return ((this.seen + weight) * prior) / (this.expected * prior + weight);
  }
}

const FLOW_TALLIES = SLOTS + 3;

/** The sums of one flow, at a station or in the whole city. */
@unmanaged
export class FlowSums {
  @inline
  slot(slot: i32): Tally {
    return changetype<Records<Tally>>(this)[slot];
  }

  /** All slots together. */
  @inline
  get total(): Tally {
    return this.slot(SLOTS);
  }

  /** Trips that took the last bike or dock, lately. */
  @inline
  get lastUnit(): Tally {
    return this.slot(SLOTS + 1);
  }

  /** At a station: the same over weeks. In the city: trips that took the last but one, lately. */
  @inline
  get otherUnit(): Tally {
    return this.slot(SLOTS + 2);
  }
}

@unmanaged
export class StationSums {
  /** Recent trips of both flows, against what the station's usual rates and the city's pace would give. */
  paceSeen: f32;
  paceExpected: f32;
  /** The pick-ups and returns that were expected since the count of bikes last changed. */
  missedTrips: f32;
  mostBikes: f32;
  hoursSeen: f32;

  @inline
  flow(flow: i32): FlowSums {
    return flowAt(changetype<usize>(this) + offsetof<StationSums>(), flow);
  }
}

@unmanaged
export class CitySums {
  /** The last quarter of an hour that had readings, counted from 1970. */
  quarter: f32;
  /** Trips against the city's profile: over about the last hour, and over about the last eight. */
  quickSeen: f32;
  quickExpected: f32;
  slowSeen: f32;
  slowExpected: f32;
  /** Recent intervals between two readings of a station: their hours and their number. */
  intervalHours: f32;
  intervals: f32;

  @inline
  flow(flow: i32): FlowSums {
    return flowAt(changetype<usize>(this) + offsetof<CitySums>(), flow);
  }
}

function flowAt(first: usize, flow: i32): FlowSums {
  return changetype<FlowSums>(first + <usize>(flow * FLOW_TALLIES) * offsetof<Tally>());
}

export function stationSumCount(): i32 {
  return <i32>(offsetof<StationSums>() + FLOWS * FLOW_TALLIES * offsetof<Tally>()) / sizeof<f32>();
}

export function citySumCount(): i32 {
  return <i32>(offsetof<CitySums>() + FLOWS * FLOW_TALLIES * offsetof<Tally>()) / sizeof<f32>();
}

export function stationAt(stations: usize, station: i32): StationSums {
  return changetype<StationSums>(stations + <usize>station * <usize>stationSumCount() * sizeof<f32>());
}

export function scaleLastingSums(sums: FlowSums, factor: f32): void {
  for (let slot = 0; slot < SLOTS; slot++) sums.slot(slot).scale(factor);
  sums.total.scale(factor);
}
