import { counted, formatLocal, type Place } from '@portent/domain';
import { lineGeometry, type Position, type CsvRow, textTable, type Views } from '@portent/report/text';
import { wordZone } from '../forecast/wording.ts';
import { type RebalanceResult, savingAtTarget, type StationTarget } from './result.ts';
import { clockOf, ESTIMATE, wordMove, wordOutcome, wordSaving, wordTrips } from '@portent/report/stations';

/** Without routes, the terminal shows this many targets. */
const TARGETS_SHOWN = 15;

function* routeLines(result: RebalanceResult): Generator<string> {
  const clock = clockOf(result);
  for (const { van, stops, endAt, savedTrips } of result.routes) {
    yield `Van ${van} saves ${wordTrips(savedTrips)}, and is ${result.depot ? 'back' : 'done'} at ${clock(endAt)}:`;
    for (const stop of stops)
      yield `  ${clock(stop.arriveAt)}  ${[wordMove(stop), wordSaving(stop)].filter(Boolean).join(', ')}`;
    yield '';
  }
}

function* targetLines(stations: StationTarget[]): Generator<string> {
  if (stations.length === 0) return;
  yield* textTable(stations, [
    { heading: 'Station', cell: ({ station, name }) => name ?? station },
    { heading: 'Bikes', isNumber: true, cell: ({ bikes }) => String(bikes) },
    { heading: 'Target', isNumber: true, cell: ({ target }) => String(target) },
    { heading: 'Docks', isNumber: true, cell: ({ capacity }) => String(capacity ?? '-') },
    { heading: 'Trips lost', isNumber: true, cell: ({ lostTrips }) => lostTrips.toFixed(1) },
    { heading: 'Saved at target', isNumber: true, cell: (station) => savingAtTarget(station).toFixed(1) },
  ]);
  yield '';
}

/** The routes, or where there are none the targets that would save most. `all` gives every target. */
export function* planLines(result: RebalanceResult, all: boolean = false): Generator<string> {
  const { stations, routes } = result;
  yield `Plan for ${counted(stations.length, 'station')} at ${formatLocal(result.at, result.timezone)} (${wordZone(result)})`;
  yield wordOutcome(result);
  yield '';
  yield* routeLines(result);
  if (all || routes.length === 0) yield* targetLines(all ? stations : stations.slice(0, TARGETS_SHOWN));
  yield ESTIMATE;
}

/** A row for each station: first those that a van visits, in the order of their stops, and then the others. */
function csvRows({ routes, stations }: RebalanceResult): CsvRow[] {
  const visits = routes.flatMap(({ van, stops }) =>
    stops.map((stop): [string, CsvRow] => [
      stop.station,
      [van, stop.arriveAt, stop.bikes, stop.load, stop.savedTrips],
    ]),
  );
  const byId = new Map(stations.map((target) => [target.station, target]));
  const visited = new Set(visits.map(([station]) => station));
  const others = stations.flatMap(({ station }): [string, CsvRow][] =>
    visited.has(station) ? [] : [[station, [null, null, null, null, null]]],
  );
  return [
    [
      'station',
      'name',
      'van',
      'arriveAt',
      'move',
      'load',
      'savedTrips',
      'bikes',
      'capacity',
      'target',
      'lostTrips',
      'lostTripsAtTarget',
    ],
    ...[...visits, ...others].map(([station, visit]) => {
      const { name, bikes, capacity, target, lostTrips, lostTripsAtTarget } = byId.get(station)!;
      return [station, name, ...visit, bikes, capacity, target, lostTrips, lostTripsAtTarget];
    }),
  ];
}

/** A line for each route, and a point for each stop. Without routes, a point for each station that has coordinates. */
function geoJson({ routes, stations, depot }: RebalanceResult): object {
  const position = ({ lat, lon }: Place): Position => [lon!, lat!];
  const point = (place: Place): object => ({ type: 'Point', coordinates: position(place) });
  const feature = (geometry: object, properties: object): object => ({
    type: 'Feature',
    geometry,
    properties,
  });
  const ofRoutes = routes.flatMap(({ van, stops, endAt, savedTrips }) => [
    feature(lineGeometry((depot ? [depot, ...stops, depot] : stops).map(position)), {
      van,
      endAt,
      savedTrips,
    }),
    ...stops.map((stop, index) => feature(point(stop), { van, stop: index + 1, ...stop })),
  ]);
  const ofStations = stations
    .filter(({ lat }) => lat !== null)
    .map((station) => feature(point(station), station));
  return { type: 'FeatureCollection', features: routes.length > 0 ? ofRoutes : ofStations };
}

export function rebalanceViews(result: RebalanceResult, all: boolean): Views {
  return {
    json: () => result,
    geojson: () => geoJson(result),
    table: () => planLines(result, all),
    csv: () => csvRows(result),
  };
}
