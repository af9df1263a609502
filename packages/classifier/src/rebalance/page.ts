import { counted, formatLocal, grouped } from '@portent/domain';
import {
  COLOURS,
  figures,
  html,
  leafletMap,
  type MapPoint,
  type MapRoute,
  type Markup,
  page,
  type PageContext,
  section,
  sortableTable,
  table,
} from '@portent/report';
import { wordZone } from '../forecast/wording.ts';
import { type RebalanceResult, savingAtTarget, type StationTarget, type VanRoute } from './result.ts';
import { clockOf, ESTIMATE, nameOfStation, wordMove, wordOutcome, wordSaving, wordTrips } from './wording.ts';

const VAN_COLOURS = [COLOURS.green, COLOURS.purple, COLOURS.orange, COLOURS.sky, '#1c2128'];
/** A station whose target would save less than this is shown as fine. */
const MIN_SAVING = 0.5;

function colourOfVan(van: number): string {
  return VAN_COLOURS[(van - 1) % VAN_COLOURS.length];
}

function pointOf(station: StationTarget): MapPoint[] {
  const { lat, lon, bikes, target } = station;
  if (lat === null || lon === null) return [];
  const saving = savingAtTarget(station);
  const isFine = saving < MIN_SAVING;
  return [
    {
      lat,
      lon,
      label: nameOfStation(station),
      colour: isFine ? COLOURS.grey : target > bikes ? COLOURS.vermilion : COLOURS.blue,
      radius: isFine ? 3 : Math.min(10, 4 + Math.sqrt(saving)),
      popup: [
        `${counted(bikes, 'bike')} now, and the target is ${target}.`,
        `At its target it would save ${wordTrips(saving)}.`,
      ],
    },
  ];
}

function routeMap(result: RebalanceResult, context: PageContext): Markup | undefined {
  const points = result.stations.flatMap(pointOf).reverse();
  if (points.length === 0) return undefined;
  const clock = clockOf(result);
  const routes = result.routes.map(({ van, stops, savedTrips }): MapRoute => ({
    colour: colourOfVan(van),
    label: `Van ${van}`,
    popup: [`Saves ${wordTrips(savedTrips)}.`],
    start: result.depot ?? undefined,
    stops: stops.map((stop) => ({
      lat: stop.lat,
      lon: stop.lon,
      label: nameOfStation(stop),
      popup: [`Van ${van} at ${clock(stop.arriveAt)}: ${wordMove(stop)}`],
    })),
  }));
  const legend = [
    { colour: COLOURS.vermilion, label: 'needs bikes' },
    { colour: COLOURS.blue, label: 'needs free docks' },
    { colour: COLOURS.grey, label: 'fine as it is' },
    ...routes.map(({ colour, label = '' }) => ({ colour, label, shape: 'line' as const })),
  ];
  return section(
    routes.length > 0 ? 'Routes' : 'Stations',
    `The larger a station, the more trips its target would save.${routes.length > 0 ? ' Lines give the order of the stops, not the streets to take.' : ''}`,
    leafletMap({ description: 'The stations and the routes of the vans', points, routes, legend }, context),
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
