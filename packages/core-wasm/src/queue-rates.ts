import { MINUTE_MS, type Readings } from '@portent/domain';
import { type Arena, withArena } from './arena.ts';
import type { Address } from './exports.ts';

/** Rates are learned, and are constant, by the quarter of an hour. */
export const QUARTER_MS = 15 * MINUTE_MS;

/** The running sums of a city and of its stations. `assembly/queue/sums.ts` has their layout. */
export interface RateSums {
  city: Float32Array;
  stations: Float32Array;
}

/** The fields of `Traits` in `assembly/queue/demand.ts`, which says what they mean. */
export const TRAITS = [
  'lastBikeShare',
  'secondLastBikeShare',
  'lastDockShare',
  'secondLastDockShare',
  'intervalHours',
  'guessedCapacity',
  'cityPace',
  'ownPace',
  'missedTrips',
  'slotHours',
] as const;
export type Trait = (typeof TRAITS)[number];

/** What is expected of some rows, each a station at an instant. */
export interface Demand {
  rows: number;
  quarters: number;
  /** Per row and quarter of an hour ahead: the pick-ups, then the returns. */
  trips: Float32Array;
  /** Per row: a value for each of TRAITS. */
  traits: Float32Array;
}

/** How many numbers the sums of a city have, and those of one station. */
export function rateSumCounts(): { city: number; station: number } {
  return withArena(({ kernels }) => ({ city: kernels.citySumCount(), station: kernels.stationSumCount() }));
}

/** The pick-ups and returns that a row's readings are expected to show within `ms`. */
export function expectedTrips(demand: Demand, row: number, ms: number): { pickUps: number; returns: number } {
  let pickUps = 0;
  let returns = 0;
  for (let quarter = 0; quarter * QUARTER_MS < ms; quarter++) {
    const share = Math.min(1, ms / QUARTER_MS - quarter);
    pickUps += share * demand.trips[2 * (row * demand.quarters + quarter)];
    returns += share * demand.trips[2 * (row * demand.quarters + quarter) + 1];
  }
  return { pickUps, returns };
}

/** Goes forward through some readings. It keeps a copy of the sums up to date, and reads demand from them on the way. */
export class RateLearner {
  readonly #arena: Arena;
  readonly #sums: RateSums;
  readonly #city: Address;
  readonly #stations: Address;
  readonly #address: Address;

  /** `readings` has the stations of `sums`, in their order. Those up to `learnedMs` are in the sums already. */
  constructor(
    arena: Arena,
    sums: RateSums,
    readings: Omit<Readings, 'stationIds'>,
    learnedMs: number,
    maxIntervalMs: number,
  ) {
    this.#arena = arena;
    this.#sums = sums;
    this.#city = arena.put(sums.city);
    this.#stations = arena.put(sums.stations);
    this.#address = arena.kernels.startLearning(
      this.#city,
      this.#stations,
      readings.starts.length - 1,
      arena.put(readings.starts),
      arena.put(readings.timesMs),
      arena.put(readings.bikes),
      arena.put(readings.docks),
      learnedMs,
      maxIntervalMs,
    );
  }

  /** The end of the next quarter of an hour that has a reading, or Infinity. */
  nextQuarterMs(): number {
    return Math.ceil(this.#arena.kernels.nextReadingMs(this.#address) / QUARTER_MS) * QUARTER_MS;
  }

  /** Without `addsLasting` only the pace follows the readings. False if they were faulty, and so were passed over. */
  learnQuarter(endMs: number, wallMs: number, addsLasting: boolean): boolean {
    return this.#arena.kernels.learnQuarter(this.#address, endMs, wallMs, Number(addsLasting)) !== 0;
  }

  /**
   * The demand at each row's station. `instants` gives the rows of each instant in time order, and may learn
   * between one and the next.
   */
  demand(
    stationOfRow: Int32Array,
    quarters: number,
    instants: Iterable<{ atMs: number; wallMs: number; rows: Int32Array }>,
  ): Demand {
    const arena = this.#arena;
    const count = stationOfRow.length;
    const stations = arena.put(stationOfRow);
    const trips = arena.reserve(Float32Array, 2 * count * quarters);
    const traits = arena.reserve(Float32Array, count * TRAITS.length);
    for (const { atMs, wallMs, rows } of instants) {
      const chosen = arena.put(rows);
      arena.kernels.expectDemand(
        this.#address,
        atMs,
        wallMs,
        chosen,
        rows.length,
        stations,
        quarters,
        trips,
        traits,
      );
    }
    return {
      rows: count,
      quarters,
      trips: arena.take(Float32Array, trips, 2 * count * quarters),
      traits: arena.take(Float32Array, traits, count * TRAITS.length),
    };
  }

  sums(): RateSums {
    return {
      city: this.#arena.take(Float32Array, this.#city, this.#sums.city.length),
      stations: this.#arena.take(Float32Array, this.#stations, this.#sums.stations.length),
    };
  }
}
