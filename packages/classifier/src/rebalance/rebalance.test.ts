import {
  HOUR_MS,
  inlineExecutor,
  metersBetween,
  parseExplicit,
  seededRandom,
  withDefaults,
} from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { rebalanceOptions } from './options.ts';
import { rebalance } from './plan.ts';

const AT_MS = Date.UTC(2024, 0, 1, 6);

/** Each station is `{ bikes, capacity, rates, lat, lon }`, with its pick-ups and returns for each hour from 06:00. */
function plan(stations, flags = {}) {
  const ids = stations.map((_, index) => `s${index}`);
  const readings = {
    stationIds: ids,
    starts: Int32Array.from([...ids, ''].keys()),
    timesMs: new Float64Array(ids.length).fill(AT_MS),
    bikes: Int16Array.from(stations, ({ bikes }) => bikes),
    docks: Int16Array.from(stations, ({ bikes, capacity }) => (capacity ? capacity - bikes : -1)),
  };
  const input = {
    readings,
    stations: stations.map(({ lat = null, lon = null }, index) => ({ id: ids[index], name: null, lat, lon })),
    demand: stations.flatMap(({ rates }, index) =>
      rates.map(([pickUps, returns], hour) => ({
        station: ids[index],
        isWeekend: null,
        hour: 6 + hour,
        pickUps,
        returns,
      })),
    ),
  };
  const explicit = parseExplicit(rebalanceOptions, flags);
  return rebalance(input, withDefaults(rebalanceOptions, explicit), explicit, inlineExecutor);
}

describe('targets', () => {
  const rates = [
    [6, 1],
    [6, 1],
    [2, 5],
    [2, 5],
  ];

  test('follow the worked example of the method, and need no coordinates', async () => {
    const { stations, routes, lostTrips, lostTripsAfter, warnings } = await plan(
      [0, 5, 10].map((bikes) => ({ bikes, capacity: 10, rates })),
    );
    expect(stations.map((station) => [station.bikes, station.lostTrips, station.target])).toEqual([
      [0, expect.closeTo(11.166835, 5), 10],
      [5, expect.closeTo(6.263198, 5), 10],
      [10, expect.closeTo(3.01085, 5), 10],
    ]);
    expect([routes, lostTripsAfter, warnings]).toEqual([
      [],
      lostTrips,
      [expect.stringMatching(/no routes, .* coordinates/)],
    ]);
  });

  test('leave a station alone where nothing happens, and lose no returns where docks are not counted', async () => {
    const { stations } = await plan([
      { bikes: 3, capacity: 9, rates: [[0, 0]] },
      { bikes: 4, rates: [[0, 50]] },
    ]);
    expect(stations).toMatchObject([
      { target: 3, lostTrips: 0 },
      { target: 4, lostTrips: 0, capacity: null },
    ]);
  });
});

describe('routes', () => {
  const HOURS = 2;
  const STEPS = 1200;
  const [VAN, ROUTE_MINUTES] = [6, 40];

  /** Per step of 6 seconds, by Euler's method: the distribution of the stock, and the trips lost from each stock. */
  function tablesOf({ bikes, capacity, rates }) {
    const stocks = Array.from({ length: capacity + 1 }, (_, stock) => stock);
    const ratesAt = (step) => rates[Math.floor((step * HOURS) / STEPS)].map((rate) => (rate * HOURS) / STEPS);
    const chances = [stocks.map((stock) => Number(stock === bikes))];
    const losses = [stocks.map(() => 0)];
    for (let step = 0; step < STEPS; step++) {
      const [down, up] = ratesAt(step);
      const p = chances[step];
      chances.push(
        stocks.map(
          (i) =>
            p[i] +
            down * ((p[i + 1] ?? 0) - (i > 0 ? p[i] : 0)) +
            up * ((p[i - 1] ?? 0) - (i < capacity ? p[i] : 0)),
        ),
      );
      const [lateDown, lateUp] = ratesAt(STEPS - 1 - step);
      const f = losses[0];
      losses.unshift(
        stocks.map(
          (i) =>
            f[i] + lateDown * (i > 0 ? f[i - 1] - f[i] : 1) + lateUp * (i < capacity ? f[i + 1] - f[i] : 1),
        ),
      );
    }
    return { chances, losses };
  }

  /** Undefined unless the move is possible now, and four times in five on arrival. */
  function savingOf({ bikes, capacity, tables }, move, minute) {
    const step = Math.round((minute * STEPS) / (60 * HOURS));
    let saving = 0;
    let possible = 0;
    tables.chances[step].forEach((chance, stock) => {
      const after = Math.max(0, Math.min(capacity, stock + move));
      saving += chance * (tables.losses[step][stock] - tables.losses[step][after]);
      if (after === stock + move) possible += chance;
    });
    return bikes + move >= 0 && bikes + move <= capacity && possible >= 0.8 ? saving : undefined;
  }

  const minutesBetween = (from, to) => (from && to ? (1.3 * metersBetween(from, to) * 60) / 20_000 : 0);

  /** Tries every order of stations and every number of bikes, and then every way to share the stations among the vans. */
  function bestSaving(stations, vans, depot) {
    const bySet = new Map([[0, 0]]);
    const visit = (set, place, load, minute, saved) => {
      if (minute + minutesBetween(place, depot) > ROUTE_MINUTES) return;
      if (load === 0) bySet.set(set, Math.max(bySet.get(set) ?? 0, saved));
      stations.forEach((station, index) => {
        const arrival = minute + minutesBetween(place, station);
        for (
          let move = load - VAN;
          move <= load && !(set & (1 << index)) && arrival < ROUTE_MINUTES;
          move++
        ) {
          const saving = move === 0 ? undefined : savingOf(station, move, arrival);
          if (saving !== undefined)
            visit(set | (1 << index), station, load - move, arrival + 3 + Math.abs(move) / 2, saved + saving);
        }
      });
    };
    visit(0, depot, 0, 0, 0);
    const share = (left, used) =>
      left === 0
        ? 0
        : Math.max(
            ...[...bySet].map(([set, saved]) => (set & used ? 0 : saved + share(left - 1, used | set))),
          );
    return share(vans, 0);
  }

  test.each(Array.from({ length: 12 }, (_, seed) => [seed, 1 + (seed % 2), seed % 3 === 0]))(
    'of city %i with %i vans (depot: %s) are possible, save what they claim, and are within 5%% of the best',
    async (seed, vans, hasDepot) => {
      const random = seededRandom(seed);
      const stations = Array.from({ length: 6 }, (_, index) => {
        const [strong, weak] = [2 + 5 * random(), 2 * random()];
        const rates = Array(HOURS).fill(index % 2 ? [strong, weak] : [weak, strong]);
        const station = {
          capacity: 10,
          bikes: Math.floor(6 * random()) + (index % 2 ? 0 : 5),
          rates,
          lat: 50 + 0.02 * random(),
          lon: 8 + 0.03 * random(),
        };
        return { ...station, tables: tablesOf(station) };
      });
      const depot = hasDepot ? { lat: 50.01, lon: 8.015 } : undefined;
      const flags = {
        for: `${HOURS}h`,
        vans,
        vanCapacity: VAN,
        routeTime: `${ROUTE_MINUTES}m`,
        depot: depot && '50.01,8.015',
      };
      const result = await plan(stations, flags);

      let saved = 0;
      for (const { stops } of result.routes) {
        let [place, minute, load] = [depot, 0, 0];
        for (const stop of stops) {
          const station = stations[stop.station.slice(1)];
          minute += minutesBetween(place, station);
          expect((60 * (Date.parse(stop.arriveAt) - AT_MS)) / HOUR_MS).toBeCloseTo(minute, 1);
          expect(stop.savedTrips).toBeCloseTo(savingOf(station, stop.bikes, minute), 1);
          saved += savingOf(station, stop.bikes, minute);
          load -= stop.bikes;
          expect(load >= 0 && load <= VAN && load === stop.load).toBe(true);
          minute += 3 + Math.abs(stop.bikes) / 2;
          place = station;
        }
        expect([load, minute + minutesBetween(place, depot) <= ROUTE_MINUTES + 0.01]).toEqual([0, true]);
      }
      const visited = result.routes.flatMap(({ stops }) => stops.map(({ station }) => station));
      expect(new Set(visited).size).toBe(visited.length);
      expect(saved).toBeGreaterThan(1);
      expect(saved).toBeGreaterThanOrEqual(0.95 * bestSaving(stations, vans, depot));
      expect(await plan(stations, flags)).toEqual(result);
    },
  );
});
