import { MINUTE_MS } from '@portent/domain';
import { type Arena, withArena } from './arena.ts';
import type { Address } from './exports.ts';
import { QUARTER_MS } from './queue-rates.ts';

/** The saving of a visit is worked out at this many times of the route, and taken to be linear between them. */
const TIMES = 25;
const STOP_FIELDS = 4;

export interface StationDemand {
  bikes: number;
  capacity: number;
  /** A station without a count of docks turns no return away. */
  losesReturns: boolean;
  /** Per quarter of an hour ahead: the pick-ups, then the returns. */
  trips: Float32Array;
  /** The time between the readings that showed those trips, or 0 if they are the true ones. */
  intervalHours: number;
}

export interface Fleet {
  vanCapacity: number;
  routeMs: number;
  /** For each stop, and for each bike that is taken or left. */
  stopMs: number;
  bikeMs: number;
}

export interface StationSavings {
  /** The trips lost over the period, from each stock now. */
  losses: Float64Array;
  /** Per time of the route and move from taking a van load to leaving one. It is hugely negative where that is not possible. */
  savings: Float32Array;
}

export function savingsOf(
  station: StationDemand,
  periodMs: number,
  { vanCapacity, routeMs }: Fleet,
): StationSavings {
  return withArena((arena) => {
    const count = TIMES * (2 * vanCapacity + 1);
    const losses = arena.reserve(Float64Array, station.capacity + 1);
    const savings = arena.reserve(Float32Array, count);
    arena.kernels.stationSavings(
      station.bikes,
      station.capacity,
      Number(station.losesReturns),
      arena.put(station.trips),
      station.intervalHours,
      periodMs / QUARTER_MS,
      TIMES,
      routeMs / QUARTER_MS / (TIMES - 1),
      vanCapacity,
      losses,
      savings,
    );
    return {
      losses: arena.take(Float64Array, losses, station.capacity + 1),
      savings: arena.take(Float32Array, savings, count),
    };
  });
}

/** The stations that vans may visit. */
export interface Network {
  /** Those of `savingsOf`, station after station. */
  savings: Float32Array;
  /** Three numbers a station. The distance between two such points is the minutes that a van takes. */
  points: Float64Array;
  depotMinutes: Float32Array;
  /** For each station, those to try next. */
  next: number[][];
}

export interface Visit {
  station: number;
  /** Left at the station, or if negative taken from it. */
  bikes: number;
  arrivalMs: number;
  savedTrips: number;
}

/** Finds one van's route at a time. A van starts and ends empty, and visits a station at most once. */
export class RouteSearch {
  readonly #arena: Arena;
  readonly #address: Address;
  readonly #isClosed: Address;
  readonly #stops: Address;

  constructor(arena: Arena, { savings, points, depotMinutes, next }: Network, fleet: Fleet) {
    const neighbours = next.reduce((most, { length }) => Math.max(most, length), 0);
    const padded = new Int32Array(next.length * neighbours).fill(-1);
    next.forEach((stations, station) => padded.set(stations, station * neighbours));
    this.#arena = arena;
    this.#isClosed = arena.reserve(Uint8Array, next.length);
    this.#stops = arena.reserve(Float64Array, STOP_FIELDS * arena.kernels.maxRouteStops());
    this.#address = arena.kernels.startRouting(
      next.length,
      arena.put(savings),
      TIMES,
      fleet.routeMs / MINUTE_MS / (TIMES - 1),
      arena.put(points),
      arena.put(depotMinutes),
      arena.put(padded),
      neighbours,
      fleet.vanCapacity,
      fleet.routeMs / MINUTE_MS,
      fleet.stopMs / MINUTE_MS,
      fleet.bikeMs / MINUTE_MS,
    );
  }

  /** The number of moves that all searches so far have weighed. */
  get work(): number {
    return this.#arena.kernels.routingWork(this.#address);
  }

  /** `width` is how many partial routes of one time and load are kept. */
  best(isClosed: Uint8Array, width: number): Visit[] {
    const arena = this.#arena;
    arena.view(Uint8Array, this.#isClosed, isClosed.length).set(isClosed);
    const count = arena.kernels.bestRoute(this.#address, this.#isClosed, width, this.#stops);
    const stops = arena.view(Float64Array, this.#stops, STOP_FIELDS * count);
    return Array.from({ length: count }, (_, stop) => {
      const [station, bikes, minutes, savedTrips] = stops.subarray(STOP_FIELDS * (count - 1 - stop));
      return { station, bikes, arrivalMs: minutes * MINUTE_MS, savedTrips };
    });
  }
}
