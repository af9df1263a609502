import { STATES } from '@portent/domain';
import type { Arena } from './arena.ts';
import type { Address } from './exports.ts';
import { type Demand, QUARTER_MS } from './queue-rates.ts';

/** The stock of each row of a `Demand`. */
export interface Stocks {
  bikes: Int16Array;
  /** Negative where the feed gives no count. Such a station is never full. */
  docks: Int16Array;
  /** A station is empty or full at this many bikes or free docks, or fewer. */
  threshold: number;
  canBeFull: boolean;
}

/** The birth-death chains of many stations. Times are ascending, and within the quarters of the demand. */
export class Chains {
  readonly #arena: Arena;
  readonly #rows: number;
  readonly #address: Address;
  /** Per row and horizon: the chance of each of STATES. */
  readonly probabilities: Float32Array;

  constructor(arena: Arena, stocks: Stocks, demand: Demand, horizonsMs: number[]) {
    this.#arena = arena;
    this.#rows = demand.rows;
    this.#address = arena.kernels.startOutlook(
      demand.rows,
      arena.put(stocks.bikes),
      arena.put(stocks.docks),
      stocks.threshold,
      Number(stocks.canBeFull),
      arena.put(demand.trips),
      demand.quarters,
      arena.put(demand.traits),
    );
    const chances = arena.kernels.stateChances(this.#address, this.#putTimes(horizonsMs), horizonsMs.length);
    this.probabilities = arena.take(Float32Array, chances, demand.rows * horizonsMs.length * STATES.length);
  }

  /**
   * Per row and horizon, given these probabilities: the mean bikes, and the low and the high end of the central interval
   * that has the horizon's mass. A mass is at least a half.
   */
  likelyStocks(probabilities: Float32Array, intervalMasses: number[]): Float32Array {
    const arena = this.#arena;
    const masses = arena.put(Float32Array.from(intervalMasses));
    const stocks = arena.kernels.likelyStocks(this.#address, arena.put(probabilities), masses);
    return arena.take(Float32Array, stocks, probabilities.length);
  }

  /** Per row and horizon: the least mass whose interval would have held so many bikes. */
  coveringMasses(bikes: Int16Array): Float32Array {
    const arena = this.#arena;
    return arena.take(
      Float32Array,
      arena.kernels.coveringMasses(this.#address, arena.put(bikes)),
      bikes.length,
    );
  }

  /** Per row and time: the chance of having been in the state at some moment up to then. */
  passageChances(state: 'empty' | 'full', timesMs: number[]): Float32Array {
    const arena = this.#arena;
    const times = this.#putTimes(timesMs);
    const chances = arena.kernels.passageChances(this.#address, STATES.indexOf(state), times, timesMs.length);
    return arena.take(Float32Array, chances, this.#rows * timesMs.length);
  }

  #putTimes(timesMs: number[]): Address {
    return this.#arena.put(Float32Array.from(timesMs, (ms) => ms / QUARTER_MS));
  }
}
