import { counted, metersBetween, type Place, quote, type Station, median } from '@portent/domain';
import type { Ledger } from '../ledger.ts';

/** A station is far off beyond this distance from the middle, and this many times the usual distance. */
const LEAST_FAR_METERS = 200_000;
const FAR_RATIO = 20;
/** With fewer stations than this none can be outvoted, and so many together are another town. */
const LEAST_GROUP = 3;

/** Turns back the places that have latitude and longitude swapped, and unlocates those that lie far off alone. */
export function withoutStrayPlaces(stations: Station[], ledger: Ledger): Station[] {
  const located = stations.filter(({ lat }) => lat !== null);
  if (located.length < LEAST_GROUP) return stations;
  const middle = { lat: median(located.map(({ lat }) => lat!)), lon: median(located.map(({ lon }) => lon!)) };
  const usualMeters = median(located.map((station) => metersBetween(middle, station)));
  const isFar = (place: Place): boolean =>
    metersBetween(middle, place) > Math.max(LEAST_FAR_METERS, FAR_RATIO * usualMeters);
  const far = located.filter(isFar);
  const swapped: string[] = [];
  const lone: string[] = [];
  const mended = stations.map((station) => {
    if (!isFar(station)) return station;
    const turned = { ...station, lat: station.lon, lon: station.lat };
    if (!isFar(turned)) {
      swapped.push(station.id);
      return turned;
    }
    if (far.filter((other) => metersBetween(station, other) < LEAST_FAR_METERS).length >= LEAST_GROUP)
      return station;
    lone.push(station.id);
    return { ...station, lat: null, lon: null };
  });
  if (swapped.length > 0)
    ledger.note(
      `Latitude and longitude seem swapped for ${counted(swapped.length, 'station')}, such as ${quote(swapped[0])}, and were turned back.`,
    );
  if (lone.length > 0)
    ledger.note(
      `${counted(lone.length, 'station')} unlocated, with a place far from all the others, such as ${quote(lone[0])}.`,
    );
  return mended;
}
