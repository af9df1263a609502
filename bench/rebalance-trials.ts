// How good targets and plans are, on a simulated service with four weeks of readings behind it.
import { savingsOf } from '@portent/core-wasm';
import { HOUR_MS } from '@portent/domain';
import {
  DAY_MINUTES,
  movesOf,
  SimulatedService,
  simulatedStations,
  towardsHalf,
} from './simulated-service.ts';

const HISTORY_MINUTES = 28 * DAY_MINUTES;
/** Vans set out before each peak. */
const SHIFT_HOURS = [6, 15];
const PERIOD_HOURS = 4;

export function serviceWithHistory(stations: number, seed: number): SimulatedService {
  return new SimulatedService(simulatedStations(stations, seed), seed).run(HISTORY_MINUTES);
}

/** The true saving of targets from learned rates, and of filling to a half, as shares of that of targets from the true rates. */
export async function targetShares(history: SimulatedService): Promise<{ learned: number; half: number }> {
  const service = history.copy();
  const saved = { learned: 0, half: 0, best: 0 };
  for (const hour of [6, 11, 15, 30, 39]) {
    service.run(HISTORY_MINUTES + 60 * hour - service.minute);
    for (const { station, bikes, target } of (await service.plan({ vans: 0 })).stations) {
      const { capacity, rates } = service.stations[Number(station)];
      const quarters = Array.from(
        { length: 4 * PERIOD_HOURS },
        (_, quarter) => rates[(hour + (quarter >> 2)) % 24],
      );
      const truth = {
        bikes,
        capacity,
        losesReturns: true,
        intervalHours: 0,
        trips: Float32Array.from(quarters.flat(), (rate) => rate / 4),
      };
      const { losses } = savingsOf(truth, PERIOD_HOURS * HOUR_MS, {
        vanCapacity: 1,
        routeMs: HOUR_MS,
        stopMs: 0,
        bikeMs: 0,
      });
      saved.learned += losses[bikes] - losses[target];
      saved.half += losses[bikes] - losses[capacity >> 1];
      saved.best += losses[bikes] - Math.min(...losses);
    }
  }
  return { learned: saved.learned / saved.best, half: saved.half / saved.best };
}

export interface Week {
  /** The trips lost under each policy. */
  planned: number;
  half: number;
  none: number;
  /** The savings of the plans within their periods: as they claimed, and as the same riders found with and without them. */
  claimed: number;
  found: number;
}

export async function simulateWeek(history: SimulatedService, vans: number): Promise<Week> {
  const planned = history.copy();
  const half = history.copy();
  const none = history.copy().run(7 * DAY_MINUTES);
  const savings = { claimed: 0, found: 0 };
  const period = 60 * PERIOD_HOURS;
  for (let day = 0; day < 7; day++) {
    for (const hour of SHIFT_HOURS) {
      const wait = HISTORY_MINUTES + day * DAY_MINUTES + 60 * hour - planned.minute;
      const plan = await planned.run(wait).plan({ vans });
      const lostWithout = planned.lostTrips + planned.copy().run(period).lostTrips;
      savings.claimed += plan.lostTrips - plan.lostTripsAfter;
      savings.found += lostWithout - planned.run(period, movesOf(plan)).lostTrips;
      half.run(wait).run(period, towardsHalf(half, { vans }));
    }
  }
  for (const service of [planned, half]) service.run(none.minute - service.minute);
  return { planned: planned.lostTrips, half: half.lostTrips, none: none.lostTrips, ...savings };
}
