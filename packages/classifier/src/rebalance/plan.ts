import { savingsOf, type Visit } from '@portent/core-wasm';
import {
  compareText,
  counted,
  DAY_MS,
  type Executor,
  explicitOf,
  formatDuration,
  formatInstant,
  type HourlyDemand,
  type Place,
  sum,
} from '@portent/domain';
import { ratesBefore } from '../forecast/model.ts';
import { newRates } from '../forecast/queue/rates.ts';
import { type ForecastInput, situationOf } from '../forecast/situation.ts';
import { type DemandAtStation, learnedDemand, withOwnRates } from './demand.ts';
import { networkOf, travelMs } from './network.ts';
import { fleetOf, parseDepot, type RebalanceOptions, situationOptions } from './options.ts';
import {
  type RebalanceResult,
  savingAtTarget,
  type StationTarget,
  type VanRoute,
  type VanStop,
} from './result.ts';
import { routesJob, savedBy } from './routes-job.ts';

export interface RebalanceInput extends ForecastInput {
  /** Used instead of the learned rates. */
  demand?: HourlyDemand[];
}

/** Without a count of docks more bikes never hurt, so the target is the least stock that is this near to the best. */
const NEGLIGIBLE_TRIPS = 0.05;
const TIE_TRIPS = 1e-9;

function rounded(trips: number): number {
  return Number(trips.toFixed(6)) || 0;
}

/** Of stocks that are equally good, that which needs the fewest bikes moved. */
function targetOf(
  { station, bikes, capacity, losesReturns }: DemandAtStation,
  losses: Float64Array,
): StationTarget {
  const enough =
    losses.reduce((least, loss) => Math.min(least, loss)) + (losesReturns ? TIE_TRIPS : NEGLIGIBLE_TRIPS);
  const [target] = [...losses.keys()]
    .filter((stock) => losses[stock] <= enough)
    .sort((a, b) => Math.abs(a - bikes) - Math.abs(b - bikes));
  const { id, name, lat, lon } = station;
  return {
    station: id,
    name,
    lat,
    lon,
    bikes,
    capacity: losesReturns ? capacity : null,
    target,
    lostTrips: rounded(losses[bikes]),
    lostTripsAtTarget: rounded(losses[target]),
  };
}

function routeOf(
  van: number,
  visits: Visit[],
  sites: StationTarget[],
  atMs: number,
  options: RebalanceOptions,
  depot: Place | null,
): VanRoute {
  const instant = (ms: number): string => formatInstant(atMs + Math.round(ms / 1000) * 1000);
  let load = 0;
  const stops = visits.map(({ station: site, bikes, arrivalMs, savedTrips }): VanStop => {
    const { station, name, lat, lon } = sites[site];
    load -= bikes;
    return {
      station,
      name,
      lat: lat!,
      lon: lon!,
      bikes,
      load,
      arriveAt: instant(arrivalMs),
      savedTrips: rounded(savedTrips),
    };
  });
  const last = visits.at(-1);
  const backMs = depot ? travelMs(sites[last.station], depot, options.speed) : 0;
  const endMs = last.arrivalMs + options.stopTime.ms + Math.abs(last.bikes) * options.bikeTime.ms + backMs;
  return { van, stops, endAt: instant(endMs), savedTrips: rounded(savedBy(visits)) };
}

function routeWarnings(
  stations: number,
  located: number,
  routes: number,
  options: RebalanceOptions,
): string[] {
  if (options.vans === 0 || stations === 0) return [];
  if (located < 2)
    return [
      'There are targets but no routes, since a route needs two stations with coordinates. Give them with --stations.',
    ];
  const idle = options.vans - routes;
  return [
    located < stations &&
      `The routes leave out ${counted(stations - located, 'station')} without coordinates.`,
    options.routeTime.ms > options.for.ms &&
      `Routes end within --for, ${formatDuration(options.for.ms)}, since a later stop would save nothing in it.`,
    idle > 0 &&
      `${counted(idle, 'van')} of ${options.vans} would save no trips within the time, and so ${idle === 1 ? 'has' : 'have'} no route.${options.depot ? ' Check --depot.' : ''}`,
  ].filter((warning) => warning !== false);
}

/** Each station's target, and the routes that save the most trips. */
export async function rebalance(
  input: RebalanceInput,
  options: RebalanceOptions,
  explicit: Partial<RebalanceOptions>,
  executor: Executor,
): Promise<RebalanceResult> {
  const situation = await situationOf(input, explicitOf(situationOptions, explicit));
  const { atMs, firstMs, zone } = situation;
  const rates = input.model ? ratesBefore(input.model, atMs) : newRates();
  const learned = learnedDemand(situation, situation.options, rates, options.for.ms);
  const { demands, warnings } = input.demand
    ? withOwnRates(learned, input.demand, situation)
    : { demands: learned, warnings: [] };
  if (!input.demand && !input.model && atMs - firstMs < DAY_MS)
    warnings.push(
      "The readings cover less than a day, so the plan does not know the stations' daily rhythm. Give a longer history, a --model or --demand.",
    );
  if (demands.length === 0)
    warnings.push(
      `No station is known at ${formatInstant(atMs)}: each is silent for longer than --max-gap, or out of service.`,
    );

  const fleet = fleetOf(options);
  const all = demands.map((demand) => {
    const { losses, savings } = savingsOf(demand, options.for.ms, fleet);
    return { target: targetOf(demand, losses), savings };
  });
  const sites = all.filter(({ target }) => target.lat !== null && target.lon !== null);
  const depot = parseDepot(options.depot ?? '') ?? null;
  const network = networkOf(
    sites.map(({ target, savings }) => ({ ...target, savings })),
    options.speed,
    depot,
  );
  const visits =
    sites.length > 1 && options.vans > 0
      ? await executor.execute(routesJob, { network, fleet, vans: options.vans })
      : [];
  const located = sites.map(({ target }) => target);
  const routes = visits.map((route, index) => routeOf(index + 1, route, located, atMs, options, depot));

  const stations = all.map(({ target }) => target);
  const known = new Set(stations.map(({ station }) => station));
  const lostTrips = sum(stations.map((station) => station.lostTrips));
  return {
    at: formatInstant(atMs),
    until: formatInstant(atMs + options.for.ms),
    ...zone,
    lostTrips: rounded(lostTrips),
    lostTripsAfter: rounded(lostTrips - sum(routes.map(({ savedTrips }) => savedTrips))),
    stations: stations.sort(
      (a, b) => savingAtTarget(b) - savingAtTarget(a) || compareText(a.station, b.station),
    ),
    routes,
    depot,
    unknownStations: situation.stations.flatMap(({ id }) => (known.has(id) ? [] : id)),
    warnings: [
      ...situation.warnings,
      ...warnings,
      ...routeWarnings(stations.length, sites.length, routes.length, options),
    ],
  };
}
