// Each station's stock, and the trips that riders will want there.
import { QUARTER_MS, type StationDemand, type Trait, TRAITS, withArena } from '@portent/core-wasm';
import {
  counted,
  HOUR_MS,
  type HourlyDemand,
  hourOf,
  NO_DOCK_COUNT,
  optionError,
  quote,
  type Station,
  TimeZone,
  weekdayOf,
} from '@portent/domain';
import { buildGrid, UNKNOWN } from '../forecast/grid.ts';
import type { ModelOptions } from '../forecast/options.ts';
import { learnUntil, RateCursor, type Rates } from '../forecast/queue/rates.ts';
import type { Situation } from '../forecast/situation.ts';

export interface DemandAtStation extends StationDemand {
  station: Station;
}

/** The stations that are known now, with the queue's rates, which go on from `start`. */
export function learnedDemand(
  { readings, stations, atMs }: Pick<Situation, 'readings' | 'stations' | 'atMs'>,
  options: ModelOptions,
  start: Rates,
  periodMs: number,
): DemandAtStation[] {
  const grid = buildGrid(readings, stations, atMs, atMs, options);
  const known = [...stations.keys()].filter((station) => grid.states[station] !== UNKNOWN);
  const { rates } = learnUntil(start, readings, atMs, options);
  const quarters = Math.ceil(periodMs / QUARTER_MS);
  const { trips, traits } = withArena((arena) => {
    const { learner, stationIds } = new RateCursor(arena, rates, readings, atMs, options);
    const positions = new Map(stationIds.map((id, position) => [id, position]));
    const rows = Int32Array.from(known.keys());
    return learner.demand(
      rows.map((row) => positions.get(stations[known[row]].id)!),
      quarters,
      [{ atMs, wallMs: grid.wallMs[0], rows }],
    );
  });
  return known.map((station, row) => {
    const trait = (name: Trait): number => traits[row * TRAITS.length + TRAITS.indexOf(name)];
    const bikes = grid.bikes[station];
    const losesReturns = grid.docks[station] !== NO_DOCK_COUNT;
    return {
      station: stations[station],
      bikes,
      capacity: losesReturns ? bikes + grid.docks[station] : Math.max(bikes, trait('guessedCapacity')),
      losesReturns,
      trips: trips.slice(2 * row * quarters, 2 * (row + 1) * quarters),
      intervalHours: trait('intervalHours'),
    };
  });
}

/** Per quarter of an hour from `atMs`: the trips by the rows of its hours. An hour that has no row has no trips. */
function tripsBy(rows: HourlyDemand[], atMs: number, zone: TimeZone, quarters: number): Float32Array {
  const trips = new Float32Array(2 * quarters);
  const add = (quarter: number, wallMs: number, lengthMs: number): void => {
    const inHour = rows.filter(({ hour }) => hour === Math.floor(hourOf(wallMs)));
    const row =
      inHour.findLast(({ isWeekend }) => isWeekend === weekdayOf(wallMs) >= 5) ??
      inHour.findLast(({ isWeekend }) => isWeekend === null);
    trips[2 * quarter] += ((row?.pickUps ?? 0) * lengthMs) / HOUR_MS;
    trips[2 * quarter + 1] += ((row?.returns ?? 0) * lengthMs) / HOUR_MS;
  };
  for (let quarter = 0; quarter < quarters; quarter++) {
    const wallMs = zone.wallMs(atMs + quarter * QUARTER_MS);
    const inFirstHourMs = Math.min(QUARTER_MS, HOUR_MS - (wallMs % HOUR_MS));
    add(quarter, wallMs, inFirstHourMs);
    add(quarter, wallMs + QUARTER_MS, QUARTER_MS - inFirstHourMs);
  }
  return trips;
}

/** Puts an operator's own rates in place of the learned ones, at the stations that they cover. */
export function withOwnRates(
  learned: DemandAtStation[],
  rates: HourlyDemand[],
  { atMs, options }: Situation,
): { demands: DemandAtStation[]; warnings: string[] } {
  const byStation = new Map<string | null, HourlyDemand[]>();
  for (const rate of rates) {
    if (!byStation.has(rate.station)) byStation.set(rate.station, []);
    byStation.get(rate.station)!.push(rate);
  }
  const zone = new TimeZone(options.timezone);
  const demands = learned.map((demand) => {
    const rows = byStation.get(demand.station.id) ?? byStation.get(null);
    return rows
      ? { ...demand, trips: tripsBy(rows, atMs, zone, demand.trips.length / 2), intervalHours: 0 }
      : demand;
  });
  const uncovered = learned.filter((demand, index) => demand === demands[index]);
  if (uncovered.length > 0 && uncovered.length === learned.length)
    throw optionError(
      'demand',
      `names none of the stations of the readings, such as ${quote(learned[0].station.id)}.`,
    );
  const warning = `--demand has no rates for ${counted(uncovered.length, 'station')}, such as ${quote(uncovered[0]?.station.id ?? '')}, so they were learned from the readings.`;
  return { demands, warnings: uncovered.length > 0 ? [warning] : [] };
}
