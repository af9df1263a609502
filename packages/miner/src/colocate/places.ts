// Where a pattern happens. Its participants are counted in cells, and a place is a full cell with the eight around it.
import {
  type DataRef,
  EARTH_RADIUS_METERS,
  type ItemLists,
  type Job,
  listCount,
  openDataRef,
} from '@portent/domain';
import { participantsIn, type SlabGraph } from './graph-jobs.ts';
import type { PatternPlace } from './result.ts';

/** The sums are of whole millionths of a degree, so that they do not depend on the order of adding. */
type Cell = [events: number, latSum: number, lonSum: number];
type Cells = Map<number, Cell>;

interface PlacesQuery {
  /** At most eight. */
  patterns: ItemLists;
  meters: number;
  limit: number;
}

const MICRO = 1e6;
const RADIANS = Math.PI / 180;
const MIN_CELL_METERS = 30;
/** More than the cells around the equator. */
const COLUMNS = 2 ** 22;

/** Three cells span twice the distance. */
function cellDegrees(meters: number): number {
  return Math.max(MIN_CELL_METERS, (2 * meters) / 3) / EARTH_RADIUS_METERS / RADIANS;
}

/** The cell that holds a point, or the one so many rows to its north. */
function cellAt(lat: number, lon: number, side: number, rowsNorth: number = 0): number {
  const row = Math.floor(lat / side) + rowsNorth;
  return row * COLUMNS + Math.floor(((lon + 180) * Math.abs(Math.cos((row + 0.5) * side * RADIANS))) / side);
}

function addToCell(cells: Cells, key: number, [events, latSum, lonSum]: Cell): void {
  const known = cells.get(key) ?? [0, 0, 0];
  cells.set(key, [known[0] + events, known[1] + latSum, known[2] + lonSum]);
}

function busiestPlaces(cells: Cells, side: number, limit: number): PatternPlace[] {
  const places: PatternPlace[] = [];
  const fullestFirst = [...cells].sort(([a, first], [b, second]) => second[0] - first[0] || a - b);
  for (const [key, [own, latSum, lonSum]] of fullestFirst) {
    if (!cells.delete(key)) continue;
    const place = {
      lat: Math.round(latSum / own) / MICRO,
      lon: Math.round(lonSum / own) / MICRO,
      events: own,
    };
    for (const rows of [-1, 0, 1]) {
      const middle = cellAt(place.lat, place.lon, side, rows);
      for (const other of [middle - 1, middle, middle + 1]) {
        place.events += cells.get(other)?.[0] ?? 0;
        cells.delete(other);
      }
    }
    places.push(place);
  }
  return places.sort((a, b) => b.events - a.events).slice(0, limit);
}

/** For each pattern, its busiest places. */
export const placesJob: Job<
  PlacesQuery & { graphs: DataRef<SlabGraph>[] },
  PlacesQuery,
  DataRef<SlabGraph>,
  Cells[],
  PatternPlace[][]
> = {
  name: 'colocate.places',
  plan: ({ graphs, ...query }) => ({ shared: query, shards: graphs }),
  run({ patterns, meters }, graphRef) {
    const graph = openDataRef(graphRef);
    const { lats, lons } = graph;
    const { memberships } = participantsIn(graph, graph.isOwned, patterns);
    const side = cellDegrees(meters);
    return Array.from({ length: listCount(patterns) }, (_, pattern) => {
      const cells: Cells = new Map();
      for (let node = 0; node < memberships.length; node++) {
        if ((memberships[node] & (1 << pattern)) === 0 || Number.isNaN(lats[node])) continue;
        const key = cellAt(lats[node], lons[node], side);
        addToCell(cells, key, [1, Math.round(lats[node] * MICRO), Math.round(lons[node] * MICRO)]);
      }
      return cells;
    });
  },
  merge: (parts, { patterns, meters, limit }) =>
    Array.from({ length: listCount(patterns) }, (_, pattern) => {
      const cells: Cells = new Map();
      for (const part of parts) for (const [key, cell] of part[pattern]) addToCell(cells, key, cell);
      return busiestPlaces(cells, cellDegrees(meters), limit);
    }),
};
