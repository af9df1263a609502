// The stations that may turn empty or full, and how many bikes to move to keep them from it.
import { savingsOf } from '@portent/core-wasm';
import { HOUR_MS, LEAST_ONSET_CHANCE, type Onset, type Readings, type Station } from '@portent/domain';
import type { ForecastModel } from '../forecast/model.ts';
import { type Present, stationsFor } from '../forecast/present.ts';
import { withoutVirtualDocks } from '../forecast/slice-readings.ts';
import { type DemandAtStation, learnedDemand } from '../rebalance/demand.ts';

/** Advice is for the longest of these periods over which a move in the needed direction saves trips. */
const PERIODS_MS = [4, 2, 1].map((hours) => hours * HOUR_MS);
/** The last tenth of the saving often takes as many bikes as all the rest. */
const SAVING_SHARE = 0.9;
/** Only the losses are needed, not the savings of a van's visits. */
const NO_FLEET = { vanCapacity: 0, routeMs: 0, stopMs: 0, bikeMs: 0 };

/** The smallest move, of at least one bike, that saves nearly all the trips that moving bikes that way can save. */
export function bikesToMove(demand: DemandAtStation, state: 'empty' | 'full'): number {
  const direction = state === 'empty' ? 1 : -1;
  for (const periodMs of PERIODS_MS) {
    const { losses } = savingsOf(demand, periodMs, NO_FLEET);
    const reach = state === 'empty' ? demand.capacity - demand.bikes : demand.bikes;
    const savings = Array.from(
      { length: reach + 1 },
      (_, moved) => losses[demand.bikes] - losses[demand.bikes + direction * moved],
    );
    const most = Math.max(...savings);
    if (most > 0) return direction * savings.findIndex((saving) => saving >= SAVING_SHARE * most);
  }
  return direction;
}

export function onsetsAt(
  atMs: number,
  model: ForecastModel,
  allReadings: Readings,
  details: Station[],
  { outlook, turnChances, rates }: Present,
): Onset[] {
  const stations = stationsFor(model, allReadings, details);
  const readings = withoutVirtualDocks(allReadings, stations);
  const demands = learnedDemand({ readings, stations, atMs }, model.options, rates, PERIODS_MS[0]);
  const states = new Map(outlook.forecasts.map(({ station, now }) => [station, now]));
  return demands.flatMap((demand) => {
    const station = demand.station.id;
    return (['empty', 'full'] as const).flatMap((state) => {
      const chance = turnChances.get(station)![state];
      return chance < LEAST_ONSET_CHANCE || states.get(station) === state
        ? []
        : { station, state, chance, bikesToMove: bikesToMove(demand, state) };
    });
  });
}
