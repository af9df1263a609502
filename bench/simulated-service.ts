// A simulated bike-share service whose true rates are known, for judging targets and plans. Each minute has its own
// random stream, so every policy meets the same riders.
import {
  type HourlyDemand,
  inlineExecutor,
  MINUTE_MS,
  type Readings,
  seededRandom,
  type Station,
  withDefaults,
} from '@portent/domain';
import { travelMs } from '../packages/classifier/src/rebalance/network.ts';
import { type RebalanceOptions, rebalanceOptions } from '../packages/classifier/src/rebalance/options.ts';
import { rebalance } from '../packages/classifier/src/rebalance/plan.ts';
import type { RebalanceResult } from '../packages/classifier/src/rebalance/result.ts';

/** A Monday. */
const START_MS = Date.UTC(2024, 0, 1);
const POLL_MINUTES = 5;
export const DAY_MINUTES = 24 * 60;

export interface SimulatedStation extends Station {
  capacity: number;
  /** Per hour of a working day, and then of a weekend day: the pick-ups and returns. */
  rates: [number, number][];
}

/** A van's visit. A move is cut to what the van and the station allow. */
export interface Move {
  van: number;
  station: number;
  minute: number;
  bikes: number;
}

/** Stations near the centre fill in the morning and those around it drain, each with a tide and a level of its own. */
export function simulatedStations(count: number, seed: number): SimulatedStation[] {
  const random = seededRandom(seed);
  return Array.from({ length: count }, (_, index) => {
    const reach = Math.sqrt((index + 0.5) / count);
    const degrees = 0.003 * Math.sqrt(count) * reach;
    const tide = (reach < 0.6 ? -7 : 4) * (0.2 + 1.2 * random());
    const level = 0.3 + 1.5 * random();
    const rates = Array.from({ length: 48 }, (_, slot): [number, number] => {
      const peak = (hour: number, width: number): number => Math.exp(-((((slot % 24) - hour) / width) ** 2));
      const base = level * (0.1 + peak(14, 6));
      const outflow = slot < 24 ? tide * (peak(8, 1.3) - peak(17, 1.3)) : 0;
      return [base + Math.max(0, outflow), base + Math.max(0, -outflow)];
    });
    return {
      id: String(index).padStart(5, '0'),
      name: null,
      lat: 45 + degrees * Math.sin(2.4 * index),
      lon: 7 + 1.4 * degrees * Math.cos(2.4 * index),
      capacity: 15 + Math.floor(16 * random()),
      rates,
    };
  });
}

export function trueDemand(stations: SimulatedStation[]): HourlyDemand[] {
  return stations.flatMap(({ id, rates }) =>
    rates.map(([pickUps, returns], slot) => ({
      station: id,
      isWeekend: slot >= 24,
      hour: slot % 24,
      pickUps,
      returns,
    })),
  );
}

export class SimulatedService {
  minute = 0;
  lostTrips = 0;
  bikes: number[];
  /** The stocks at each poll so far. */
  #polls: number[][];

  constructor(
    readonly stations: SimulatedStation[],
    readonly seed: number,
  ) {
    this.bikes = stations.map(({ capacity }) => capacity >> 1);
    this.#polls = [[...this.bikes]];
  }

  copy(): SimulatedService {
    const copy = new SimulatedService(this.stations, this.seed);
    copy.minute = this.minute;
    copy.bikes = [...this.bikes];
    copy.#polls = [...this.#polls];
    return copy;
  }

  run(minutes: number, moves: Move[] = []): this {
    const loads = new Map<number, number>();
    for (const end = this.minute + minutes; this.minute < end;) {
      for (const { van, station, bikes } of moves.filter(({ minute }) => minute === this.minute)) {
        const load = loads.get(van) ?? 0;
        const room = this.stations[station].capacity - this.bikes[station];
        const moved = Math.max(-this.bikes[station], Math.min(bikes, load, room));
        this.bikes[station] += moved;
        loads.set(van, load - moved);
      }
      this.#ride();
      this.minute++;
      if (this.minute % POLL_MINUTES === 0) this.#polls.push([...this.bikes]);
    }
    return this;
  }

  /** A Poisson process at each station, for one minute. */
  #ride(): void {
    const random = seededRandom(this.seed, this.minute);
    const isWeekend = Math.floor(this.minute / DAY_MINUTES) % 7 >= 5;
    const slot = (Math.floor(this.minute / 60) % 24) + (isWeekend ? 24 : 0);
    this.stations.forEach(({ rates, capacity }, station) => {
      const [pickUps, returns] = rates[slot];
      const noEvent = Math.exp(-(pickUps + returns) / 60);
      for (let product = random(); product > noEvent; product *= random()) {
        const next = this.bikes[station] + (random() * (pickUps + returns) < pickUps ? -1 : 1);
        if (next < 0 || next > capacity) this.lostTrips++;
        else this.bikes[station] = next;
      }
    });
  }

  readings(): Readings {
    const polls = this.#polls;
    const length = polls.length * this.stations.length;
    const readings = {
      stationIds: this.stations.map(({ id }) => id),
      starts: Int32Array.from({ length: this.stations.length + 1 }, (_, station) => station * polls.length),
      timesMs: new Float64Array(length),
      bikes: new Int16Array(length),
      docks: new Int16Array(length),
    };
    this.stations.forEach(({ capacity }, station) => {
      for (let poll = 0, row = station * polls.length; poll < polls.length; poll++, row++) {
        readings.timesMs[row] = START_MS + poll * POLL_MINUTES * MINUTE_MS;
        readings.bikes[row] = polls[poll][station];
        readings.docks[row] = capacity - polls[poll][station];
      }
    });
    return readings;
  }

  /** Portent's plan from the readings so far, or from `demand`. */
  plan(explicit: Partial<RebalanceOptions>, demand?: HourlyDemand[]): Promise<RebalanceResult> {
    const input = { readings: this.readings(), stations: this.stations, demand };
    return rebalance(input, withDefaults(rebalanceOptions, explicit), explicit, inlineExecutor);
  }
}

export function movesOf({ routes }: RebalanceResult): Move[] {
  return routes.flatMap(({ van, stops }) =>
    stops.map(({ station, bikes, arriveAt }) => ({
      van,
      station: Number(station),
      minute: Math.round((Date.parse(arriveAt) - START_MS) / MINUTE_MS),
      bikes,
    })),
  );
}

/** The usual practice. Each van goes where it can bring a station most bikes nearer to half full for each minute spent. */
export function towardsHalf(
  { stations, bikes, minute }: SimulatedService,
  explicit: Partial<RebalanceOptions>,
): Move[] {
  const { vans, vanCapacity, routeTime, speed, stopTime, bikeTime } = withDefaults(
    rebalanceOptions,
    explicit,
  );
  const open = new Set(stations.keys());
  const moves: Move[] = [];
  for (let van = 1; van <= vans; van++) {
    let load = 0;
    let spentMs = 0;
    let place: Station | undefined;
    for (;;) {
      const visits = Array.from(open, (station) => {
        const move = Math.max(
          load - vanCapacity,
          Math.min(load, (stations[station].capacity >> 1) - bikes[station]),
        );
        const wayMs = place ? travelMs(place, stations[station], speed) : 0;
        return { station, move, wayMs, ms: wayMs + stopTime.ms + Math.abs(move) * bikeTime.ms };
      });
      const [best] = visits
        .filter(({ move, ms }) => move !== 0 && spentMs + ms <= routeTime.ms)
        .sort((a, b) => Math.abs(b.move) / b.ms - Math.abs(a.move) / a.ms);
      if (!best) break;
      moves.push({
        van,
        station: best.station,
        bikes: best.move,
        minute: minute + Math.round((spentMs + best.wayMs) / MINUTE_MS),
      });
      open.delete(best.station);
      load -= best.move;
      spentMs += best.ms;
      place = stations[best.station];
    }
  }
  return moves;
}
