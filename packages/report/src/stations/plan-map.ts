import { counted, savingAtTarget, type StationTarget, type VanPlan } from '@portent/domain';
import type { MapData, MapPoint, MapRoute } from '../map/map-data.ts';
import { COLOURS } from '../style.ts';
import { clockOf, nameOfStation, wordMove, wordTrips } from './plan-wording.ts';

const VAN_COLOURS = [COLOURS.green, COLOURS.purple, COLOURS.orange, COLOURS.sky, '#1c2128'];
/** A station whose target would save less than this is shown as fine. */
const MIN_SAVING = 0.5;

export function colourOfVan(van: number): string {
  return VAN_COLOURS[(van - 1) % VAN_COLOURS.length];
}

function pointOf(station: StationTarget): MapPoint[] {
  const { lat, lon, bikes, target } = station;
  if (lat === null || lon === null) return [];
  const saving = savingAtTarget(station);
  const isFine = saving < MIN_SAVING;
  return [
    {
      id: station.station,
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

/** The stations by what they need, and the vans' routes. Undefined if no station has coordinates. */
export function planMapData(plan: VanPlan): MapData | undefined {
  const points = plan.stations.flatMap(pointOf).reverse();
  if (points.length === 0) return undefined;
  const clock = clockOf(plan);
  const routes = plan.routes.map(({ van, stops, savedTrips }): MapRoute => ({
    colour: colourOfVan(van),
    label: `Van ${van}`,
    popup: [`Saves ${wordTrips(savedTrips)}.`],
    start: plan.depot ?? undefined,
    stops: stops.map((stop) => ({
      id: stop.station,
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
  return { description: 'The stations and the routes of the vans', points, routes, legend };
}
