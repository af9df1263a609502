import { counted, formatLocal, grouped } from '@portent/domain';
import {
  figures,
  html,
  leafletMap,
  type Markup,
  page,
  type PageContext,
  section,
  sortableTable,
  table,
} from '@portent/report';
import {
  clockOf,
  ESTIMATE,
  nameOfStation,
  planMapData,
  wordOutcome,
  wordSaving,
  wordTrips,
} from '@portent/report/stations';
import { wordZone } from '../forecast/wording.ts';
import { type RebalanceResult, savingAtTarget, type VanRoute } from './result.ts';

function routeMap(result: RebalanceResult, context: PageContext): Markup | undefined {
  const data = planMapData(result);
  if (!data) return undefined;
  const { routes } = result;
  return section(
    routes.length > 0 ? 'Routes' : 'Stations',
    `The larger a station, the more trips its target would save.${routes.length > 0 ? ' Lines give the order of the stops, not the streets to take.' : ''}`,
    leafletMap(data, context),
  );
}

function sheetOf(route: VanRoute, result: RebalanceResult): Markup {
  const clock = clockOf(result);
  const ends = result.depot ? 'It leaves the depot empty, and is back' : 'It starts empty, and is done';
  return html`<div class="sheet">
    ${section(
      `Van ${route.van}`,
      `Plan of ${formatLocal(result.at, result.timezone)}. ${ends} at ${clock(route.endAt)}. The route saves ${wordTrips(route.savedTrips)}.`,
      table(
        route.stops.map((stop, index) => ({ ...stop, number: index + 1 })),
        [
          { heading: 'Stop', isNumber: true, cell: ({ number }) => number },
          { heading: 'Time', cell: ({ arriveAt }) => clock(arriveAt) },
          { heading: 'Station', cell: (row) => nameOfStation(row) },
          { heading: 'Take', isNumber: true, cell: ({ bikes }) => bikes < 0 && -bikes },
          { heading: 'Leave', isNumber: true, cell: ({ bikes }) => bikes > 0 && bikes },
          { heading: 'Then in the van', isNumber: true, cell: ({ load }) => load },
          { heading: 'Effect', cell: (stop) => wordSaving(stop) },
          { heading: 'Done', cell: () => '☐' },
        ],
      ),
    )}
  </div>`;
}

function targetTable({ stations }: RebalanceResult): Markup {
  return section(
    'Targets',
    'A target is the number of bikes with which a station would lose fewest trips, if it had them now.',
    sortableTable(stations, [
      { heading: 'Station', cell: (row) => nameOfStation(row) },
      { heading: 'Bikes', isNumber: true, cell: ({ bikes }) => bikes },
      { heading: 'Target', isNumber: true, cell: ({ target }) => target },
      { heading: 'Docks', isNumber: true, cell: ({ capacity }) => capacity ?? '-' },
      { heading: 'Trips lost', isNumber: true, cell: ({ lostTrips }) => lostTrips.toFixed(1) },
      { heading: 'Saved at target', isNumber: true, cell: (station) => savingAtTarget(station).toFixed(1) },
    ]),
  );
}

/** In print, each van has a sheet of its own. */
export function rebalancePage(result: RebalanceResult, context: PageContext): string {
  const { stations, routes, lostTrips, lostTripsAfter } = result;
  const stops = routes.flatMap((route) => route.stops);
  const bikesMoved = stops.reduce((sum, { bikes }) => sum + Math.max(bikes, 0), 0);
  return page(
    'Rebalancing plan',
    `${counted(stations.length, 'station')} at ${formatLocal(result.at, result.timezone)} (${wordZone(result)}). ${wordOutcome(result)} ${ESTIMATE}`,
    context,
    [
      figures(
        [grouped(Math.round(lostTrips)), 'trips lost without vans'],
        [grouped(Math.round(lostTrips - lostTripsAfter)), 'trips that the plan saves'],
        [grouped(bikesMoved), 'bikes to move'],
        [grouped(stops.length), `stops for ${counted(routes.length, 'van')}`],
      ),
      routeMap(result, context),
      routes.map((route) => sheetOf(route, result)),
      targetTable(result),
    ],
  );
}
