// Routes for all vans. Each in turn gets the best route through the stations that are left. Then pairs of routes are
// taken apart and made again with some stations withheld from the first, which lets two vans share work better.
import { type Fleet, type Network, RouteSearch, type Visit, withArena } from '@portent/core-wasm';
import { type Job, seededRandom, sum } from '@portent/domain';

export interface Routing {
  network: Network;
  fleet: Fleet;
  vans: number;
}

/** The effort is counted in moves weighed, not in seconds, so that a plan is the same on every machine. */
const IMPROVEMENT_WORK = 4e7;
const MAX_ROUNDS = 60;
/** The beam is as wide as about this much work for all first routes allows, within these bounds. */
const FIRST_ROUTES_WORK = 3e7;
const LEAST_WIDTH = 3;
const MOST_WIDTH = 32;
/** About how many moves a beam of width 1 weighs, for each next station and each pair of a load and a move. */
const WORK_PER_CHOICE = 16;
const WITHHELD_SHARE = 0.4;

export function savedBy(visits: Visit[]): number {
  return sum(visits.map(({ savedTrips }) => savedTrips));
}

function beamWidth({ network, fleet, vans }: Routing): number {
  const choices = network.next.reduce((most, { length }) => Math.max(most, length), 1);
  const width = FIRST_ROUTES_WORK / (vans * choices * fleet.vanCapacity ** 2 * WORK_PER_CHOICE);
  return Math.max(LEAST_WIDTH, Math.min(MOST_WIDTH, Math.floor(width)));
}

function planRoutes(routing: Routing): Visit[][] {
  const { network, fleet, vans } = routing;
  const width = beamWidth(routing);
  return withArena((arena) => {
    const search = new RouteSearch(arena, network, fleet);
    const avoiding = (visits: Visit[]): Visit[] => {
      const isClosed = new Uint8Array(network.next.length);
      for (const { station } of visits) isClosed[station] = 1;
      return search.best(isClosed, width);
    };
    const routes: Visit[][] = [];
    for (let van = 0; van < vans; van++) routes.push(avoiding(routes.flat()));

    const random = seededRandom(1);
    const lastWork = search.work + IMPROVEMENT_WORK;
    for (let round = 0; round < MAX_ROUNDS && search.work < lastWork; round++) {
      const first = round % vans;
      const second = (first + 1 + Math.floor(random() * (vans - 1))) % vans;
      const pair = [...new Set([first, second])];
      const others = routes.filter((_, van) => !pair.includes(van)).flat();
      const old = pair.flatMap((van) => routes[van]);
      const made = [avoiding([...others, ...old.filter(() => random() < WITHHELD_SHARE)])];
      if (pair.length > 1) made.push(avoiding([...others, ...made[0]]));
      if (savedBy(made.flat()) > savedBy(old)) pair.forEach((van, index) => (routes[van] = made[index]));
    }
    return routes.filter(({ length }) => length > 0).sort((a, b) => savedBy(b) - savedBy(a));
  });
}

/** One shard: each route depends on all the others. */
export const routesJob: Job<Routing, Routing, null, Visit[][], Visit[][]> = {
  name: 'rebalance.routes',
  plan: (routing) => ({ shared: routing, shards: [null] }),
  run: planRoutes,
  merge: ([routes]) => routes,
};
