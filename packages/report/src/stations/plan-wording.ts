// How a plan is put to a dispatcher and a driver, the same in a terminal and on a page.
import { counted, formatClock, TimeZone, type VanPlan, type VanStop } from '@portent/domain';

export const ESTIMATE =
  'Lost trips cannot be observed. These are estimates from the rates of pick-ups and returns.';

export function wordTrips(trips: number): string {
  return trips < 0.5 ? 'less than one trip' : `about ${counted(Math.round(trips), 'trip')}`;
}

/** Gives a time of the plan on local clocks. */
export function clockOf({ at, timezone }: VanPlan): (instant: string) => string {
  const zone = new TimeZone(timezone);
  return (instant) => formatClock(Date.parse(instant), Date.parse(at), zone);
}

export function nameOfStation({ station, name }: Pick<VanStop, 'station' | 'name'>): string {
  return name ?? `station ${station}`;
}

/** "take 9 from Kiellands plass". */
export function wordMove(stop: VanStop): string {
  return stop.bikes < 0
    ? `take ${-stop.bikes} from ${nameOfStation(stop)}`
    : `leave ${stop.bikes} at ${nameOfStation(stop)}`;
}

/** Empty where the stop changes less than half a trip, as when it only fetches bikes for later stops. */
export function wordSaving({ savedTrips }: VanStop): string {
  return Math.abs(savedTrips) < 0.5
    ? ''
    : `${savedTrips > 0 ? 'saves' : 'costs'} ${wordTrips(Math.abs(savedTrips))}`;
}

export function wordOutcome(result: VanPlan): string {
  const { lostTrips, lostTripsAfter, routes, until } = result;
  const without = `Without vans, riders would lose ${wordTrips(lostTrips)} by ${clockOf(result)(until)}.`;
  return routes.length === 0
    ? without
    : `${without} This plan saves ${wordTrips(lostTrips - lostTripsAfter)}.`;
}
