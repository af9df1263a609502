import { seededRandom } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { withArena } from './arena.ts';
import { Chains } from './queue-chains.ts';
import { QUARTER_MS, TRAITS } from './queue-rates.ts';

const product = (a, b) => a.map((row) => b[0].map((_, j) => row.reduce((sum, x, k) => sum + x * b[k][j], 0)));

/** By scaling, a Taylor series and squaring. */
function exponential(matrix) {
  const small = matrix.map((row) => row.map((x) => x / 2 ** 12));
  let term = matrix.map((row, i) => row.map((_, j) => Number(i === j)));
  let total = term;
  for (let n = 1; n < 8; n++) {
    term = product(term, small).map((row) => row.map((x) => x / n));
    total = total.map((row, i) => row.map((x, j) => x + term[i][j]));
  }
  for (let squared = 0; squared < 12; squared++) total = product(total, total);
  return total;
}

/** The distribution of the stock after `quarters`, from the generator of each quarter of an hour. */
function exactly({ bikes, docks, trips, lastBikeShare = 1 }, quarters, isAbsorbing = () => false) {
  const stocks = Array.from({ length: bikes + docks + 1 }, (_, stock) => stock);
  let distribution = [stocks.map((stock) => Number(stock === bikes))];
  for (let quarter = 0; quarter < quarters; quarter++) {
    const [pickUps, returns] = trips[quarter].map((count) => count * Math.min(1, quarters - quarter));
    const generator = stocks.map((from) => {
      const down = from === 0 || isAbsorbing(from) ? 0 : pickUps * (from === 1 ? lastBikeShare : 1);
      const up = from === bikes + docks || isAbsorbing(from) ? 0 : returns;
      return stocks.map((to) => ({ [-1]: down, 0: -down - up, 1: up })[to - from] ?? 0);
    });
    distribution = product(distribution, exponential(generator));
  }
  return distribution[0];
}

const USUAL_TRAITS = { lastBikeShare: 1, secondLastBikeShare: 1, lastDockShare: 1, secondLastDockShare: 1 };

/** Takes one station, or a list of them. */
function chainsOf(given, quarters, use) {
  const stations = [given].flat();
  const demand = {
    rows: stations.length,
    quarters: stations[0].trips.length,
    trips: Float32Array.from(stations.flatMap(({ trips }) => trips.flat())),
    traits: Float32Array.from(
      stations.flatMap((station) => TRAITS.map((name) => station[name] ?? USUAL_TRAITS[name] ?? 0)),
    ),
  };
  const stocks = {
    bikes: Int16Array.from(stations, ({ bikes }) => bikes),
    docks: Int16Array.from(stations, ({ docks }) => docks),
    threshold: stations[0].threshold ?? 0,
    canBeFull: true,
  };
  return withArena((arena) =>
    use(
      new Chains(
        arena,
        stocks,
        demand,
        quarters.map((count) => count * QUARTER_MS),
      ),
    ),
  );
}

const massOf = (distribution, has) =>
  distribution.reduce((sum, mass, stock) => sum + (has(stock) ? mass : 0), 0);

const random = seededRandom(3);
const tripsUpTo = (most) => Array.from({ length: 8 }, () => [most * random(), most * random()]);

describe.each([
  { bikes: 3, docks: 9, trips: tripsUpTo(2) },
  { bikes: 0, docks: 7, trips: tripsUpTo(0.1) },
  { bikes: 1, docks: 0, trips: tripsUpTo(1) },
  { bikes: 20, docks: 4, trips: tripsUpTo(40), threshold: 2 },
  { bikes: 2, docks: 14, trips: tripsUpTo(3), lastBikeShare: 0.2 },
  { bikes: 25, docks: 3, trips: tripsUpTo(0.5) },
])('$bikes bikes and $docks docks', (station) => {
  const QUARTERS = [0.4, 1, 4, 7.5];
  const { bikes, docks, threshold = 0 } = station;
  const isEmpty = (stock) => stock <= threshold;
  const isFull = (stock) => stock >= bikes + docks - threshold && !isEmpty(stock);

  test('have the chances, the mean and the interval of the matrix exponential', () => {
    const [chances, stocks] = chainsOf(station, QUARTERS, (chains) => [
      chains.probabilities,
      chains.likelyStocks(
        chains.probabilities,
        QUARTERS.map(() => 0.8),
      ),
    ]);
    QUARTERS.forEach((quarters, horizon) => {
      const distribution = exactly(station, quarters);
      const middles = distribution.map(
        (mass, stock) => massOf(distribution, (other) => other < stock) + mass / 2,
      );
      expect(chances[3 * horizon + 1]).toBeCloseTo(massOf(distribution, isEmpty), 4);
      expect(chances[3 * horizon + 2]).toBeCloseTo(massOf(distribution, isFull), 4);
      expect([...stocks.subarray(3 * horizon, 3 * horizon + 3)]).toEqual([
        expect.closeTo(
          distribution.reduce((mean, mass, stock) => mean + mass * stock, 0),
          2,
        ),
        middles.findIndex((middle) => middle >= 0.1),
        middles.findLastIndex((middle) => middle <= 0.9),
      ]);
    });
  });

  test.each([
    ['empty', isEmpty],
    ['full', isFull],
  ])('have been %s as often as in the chain that never leaves that state', (state, has) => {
    const timesMs = QUARTERS.map((quarters) => quarters * QUARTER_MS);
    expect([...chainsOf(station, [1], (chains) => chains.passageChances(state, timesMs))]).toEqual(
      QUARTERS.map((quarters) => expect.closeTo(massOf(exactly(station, quarters, has), has), 4)),
    );
  });
});

test('a pick-up and a return that cancel between readings are added to both flows', () => {
  const seen = { bikes: 2, docks: 5, trips: [[0.6, 0.5]], intervalHours: 0.25 };
  const real = exactly({ ...seen, trips: [[0.9, 0.8]] }, 1);
  expect(chainsOf(seen, [1], (chains) => chains.probabilities[1])).toBeCloseTo(real[0], 4);
});

test('a car park of thousands of places follows its net flow', () => {
  const park = { bikes: 1500, docks: 500, trips: Array(8).fill([100, 200]) };
  const [stocks, chances] = chainsOf(park, [2, 8], (chains) => [
    chains.likelyStocks(chains.probabilities, [0.8, 0.8]),
    chains.probabilities,
  ]);
  expect(Math.abs(stocks[0] - 1700)).toBeLessThan(10);
  expect(stocks[3]).toBeGreaterThan(1950);
  expect(chances[2]).toBeLessThan(0.01);
});

test("a station's chances are the same alone as among others of any size and pace", () => {
  const stations = Array.from({ length: 23 }, (_, index) => ({
    bikes: Math.floor([3, 30, 300][index % 3] * random()),
    docks: Math.floor(40 * random()),
    trips: tripsUpTo([0, 0.1, 2, 10, 60][index % 5]),
  }));
  const resultsOf = (some) =>
    chainsOf(some, [0.4, 7.5], (chains) =>
      [chains.probabilities, chains.passageChances('full', [QUARTER_MS, 8 * QUARTER_MS])].map((each) => [
        ...each,
      ]),
    );
  const alone = stations.map(resultsOf);
  expect(resultsOf(stations)).toEqual([0, 1].map((kind) => alone.flatMap((results) => results[kind])));
});
