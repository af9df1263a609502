// The rates of pick-ups and returns, which go on learning from every reading. They are brought forward in whole
// quarters of an hour, so they depend on the readings alone: not on the step, nor on how the readings arrived.
import {
  type Arena,
  QUARTER_MS,
  RateLearner,
  rateSumCounts,
  type RateSums,
  withArena,
} from '@portent/core-wasm';
import { compareText, DAY_MS, type Readings, TimeZone } from '@portent/domain';
import type { ModelOptions } from '../options.ts';
import { firstReadingAfter, readingsWithin } from '../slice-readings.ts';

export interface Rates extends RateSums {
  /** Sorted. */
  stationIds: string[];
  /** The end of the last quarter of an hour that they have been brought through. */
  throughMs: number;
  /** Readings of this period are in the sums already, and so only set the pace. */
  known?: { fromMs: number; toMs: number };
}

type Settings = Pick<ModelOptions, 'timezone' | 'maxGap'>;

/** Readings are copied to the kernel about this much at a time. */
const STRIDE_MS = 7 * DAY_MS;

export function quarterBefore(timeMs: number): number {
  return Math.floor(timeMs / QUARTER_MS) * QUARTER_MS;
}

/** Two readings further apart than this say nothing of the trips between them. */
export function maxIntervalMs({ maxGap }: Settings): number {
  return 2 * maxGap.ms;
}

/** Rates that have seen nothing. */
export function newRates(): Rates {
  return {
    stationIds: [],
    city: new Float32Array(rateSumCounts().city),
    stations: new Float32Array(0),
    throughMs: -Infinity,
  };
}

/** The rates of exactly these stations, which are sorted. One that is new has seen nothing. */
export function ofStations(rates: Rates, stationIds: string[]): Rates {
  const size = rateSumCounts().station;
  const positions = new Map(rates.stationIds.map((id, position) => [id, position]));
  const stations = new Float32Array(stationIds.length * size);
  stationIds.forEach((id, station) => {
    const position = positions.get(id);
    if (position !== undefined)
      stations.set(rates.stations.subarray(position * size, (position + 1) * size), station * size);
  });
  return { ...rates, stationIds, stations };
}

function withStations(rates: Rates, stationIds: string[]): Rates {
  const all = new Set([...rates.stationIds, ...stationIds]);
  return all.size === rates.stationIds.length ? rates : ofStations(rates, [...all].sort(compareText));
}

/** Brings a copy of some rates forward through the readings up to `lastMs`. */
export class RateCursor {
  readonly learner: RateLearner;
  readonly stationIds: string[];
  /** The ends of the quarters of an hour whose readings were faulty. */
  readonly faultsMs: number[] = [];
  readonly #start: Rates;
  readonly #zone: TimeZone;
  #throughMs: number;

  constructor(arena: Arena, rates: Rates, readings: Readings, lastMs: number, settings: Settings) {
    this.#start = withStations(rates, readings.stationIds);
    this.#zone = new TimeZone(settings.timezone);
    this.#throughMs = rates.throughMs;
    this.stationIds = this.#start.stationIds;
    const intervalMs = maxIntervalMs(settings);
    const needed = readingsWithin(readings, this.stationIds, rates.throughMs - intervalMs, lastMs);
    this.learner = new RateLearner(arena, this.#start, needed, rates.throughMs, intervalMs);
  }

  /** Learns every quarter of an hour that has ended by `atMs`. */
  advance(atMs: number): void {
    const { known } = this.#start;
    for (let endMs = this.learner.nextQuarterMs(); endMs <= atMs; endMs = this.learner.nextQuarterMs()) {
      const isNew = !known || endMs <= known.fromMs || endMs > known.toMs;
      if (!this.learner.learnQuarter(endMs, this.#zone.wallMs(endMs), isNew)) this.faultsMs.push(endMs);
    }
    this.#throughMs = Math.max(this.#throughMs, quarterBefore(atMs));
  }

  rates(): Rates {
    return { ...this.#start, ...this.learner.sums(), throughMs: this.#throughMs };
  }
}

/** The rates after the readings up to `untilMs`, and the quarters of an hour on the way in which the feed was faulty. */
export function learnUntil(
  start: Rates,
  readings: Readings,
  untilMs: number,
  settings: Settings,
): { rates: Rates; faultsMs: number[] } {
  let rates = start;
  const faultsMs: number[] = [];
  while (rates.throughMs < quarterBefore(untilMs)) {
    const lastMs = Math.min(untilMs, firstReadingAfter(readings, rates.throughMs) + STRIDE_MS);
    rates = withArena((arena) => {
      const cursor = new RateCursor(arena, rates, readings, lastMs, settings);
      cursor.advance(lastMs);
      faultsMs.push(...cursor.faultsMs);
      return cursor.rates();
    });
  }
  return { rates, faultsMs };
}
