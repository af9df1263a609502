// What rules may ask about a station at a tick: what its readings show, and what the queue expects.
import { type BinnedTable, type Demand, expectedTrips, type Trait, TRAITS } from '@portent/core-wasm';
import { binColumns } from '../bin-columns.ts';
import { OBSERVED, observedColumns, type Surroundings } from '../observed.ts';
import type { QueueForecast } from '../queue/forecast-cells.ts';

/** Saved models name features by their place in this list, so it changes only with the format version. */
export const FEATURES = [...OBSERVED, 'pickUps', 'returns', 'cityPace', 'ownPace', 'missedTrips'] as const;
export type Feature = (typeof FEATURES)[number];

/** Every bike counts near the threshold, however rarely a station is that low. */
const STOCKS = [0, 1, 2, 3, 5, 8, 12, 20];
const CHANGES = [-8, -4, -2, -1, 0, 1, 3, 7];
const TRIPS = [0.2, 0.5, 1, 2, 3, 5, 10];
const PACES = [0.5, 0.7, 0.9, 1.1, 1.3, 1.5, 2];

/** The upper bounds of each feature's bins. They are round, so that rules read well and mean the same in any city. */
export function cutsFor(threshold: number): number[][] {
  const stocks = [...(threshold > 0 ? [0] : []), ...STOCKS.map((stock) => stock + threshold)];
  const cuts: Record<Feature, number[]> = {
    bikes: stocks,
    docks: stocks,
    lastChange: CHANGES,
    hourChange: CHANGES,
    movement: [0, 1, 2, 4, 9, 19],
    stillMinutes: [14, 29, 59, 119, 179, 239],
    hour: Array.from({ length: 23 }, (_, hour) => hour),
    weekend: [0],
    neighbourFill: [0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.8, 0.9],
    neighbourChange: [-10, -5, -2, 1, 4, 9],
    pickUps: TRIPS,
    returns: TRIPS,
    cityPace: PACES,
    ownPace: PACES,
    missedTrips: [0.5, 1, 2, 3, 5, 10, 20],
  };
  return FEATURES.map((name) => cuts[name]);
}

function traitColumn({ rows, traits }: Demand, position: number): Float64Array {
  const column = new Float64Array(rows);
  for (let row = 0; row < rows; row++) column[row] = traits[row * TRAITS.length + position];
  return column;
}

function tripColumns(demand: Demand, horizonMs: number): Record<'pickUps' | 'returns', Float64Array> {
  const columns = { pickUps: new Float64Array(demand.rows), returns: new Float64Array(demand.rows) };
  for (let row = 0; row < demand.rows; row++) {
    const { pickUps, returns } = expectedTrips(demand, row, horizonMs);
    columns.pickUps[row] = pickUps;
    columns.returns[row] = returns;
  }
  return columns;
}

/** The features of the queue's rows. Those that look ahead do so by `horizonMs`. */
export function featureColumns(
  surroundings: Surroundings,
  { cells, demand }: QueueForecast,
  horizonMs: number,
): Record<Feature, Float64Array> {
  const trait = (name: Trait): Float64Array => traitColumn(demand, TRAITS.indexOf(name));
  return {
    ...observedColumns(surroundings, cells),
    ...tripColumns(demand, horizonMs),
    cityPace: trait('cityPace'),
    ownPace: trait('ownPace'),
    missedTrips: trait('missedTrips'),
  };
}

export function featureTable(
  surroundings: Surroundings,
  queue: QueueForecast,
  horizonMs: number,
  cuts: number[][],
): BinnedTable {
  return binColumns(FEATURES, featureColumns(surroundings, queue, horizonMs), cuts);
}
