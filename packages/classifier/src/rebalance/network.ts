// The stations as a van sees them: how long it takes between them, and which are worth trying next.
import { nearestPlaces, type Network } from '@portent/core-wasm';
import {
  concatenate,
  EARTH_RADIUS_METERS,
  HOUR_MS,
  metersBetween,
  MINUTE_MS,
  type Place,
} from '@portent/domain';

/** A way through streets is about this much longer than the straight line. */
const DETOUR = 1.3;
/** From each station a van tries its nearest, and the nearest among those that can save most. */
const NEAREST = 16;
const NEAREST_PROMISING = 24;
const PROMISING_SHARE = 0.2;

export interface Site extends Place {
  savings: Float32Array;
}

export function travelMs(from: Place, to: Place, speedKmh: number): number {
  return ((DETOUR * metersBetween(from, to)) / 1000 / speedKmh) * HOUR_MS;
}

/** Within a city, the chord between two places on the globe is as long as the arc. */
function pointOf({ lat, lon }: Place, speedKmh: number): number[] {
  const radiusMinutes = ((DETOUR * EARTH_RADIUS_METERS) / 1000 / speedKmh) * 60;
  const north = (lat! * Math.PI) / 180;
  const east = (lon! * Math.PI) / 180;
  return [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)].map(
    (unit) => unit * radiusMinutes,
  );
}

/** Every site has coordinates. */
export function networkOf(sites: Site[], speedKmh: number, depot: Place | null): Network {
  const promises = sites.map(({ savings }) => savings.reduce((most, saving) => Math.max(most, saving)));
  const count = Math.max(NEAREST_PROMISING, Math.ceil(PROMISING_SHARE * sites.length));
  const least = promises.toSorted((a, b) => b - a).at(count) ?? -Infinity;
  const nearest = nearestPlaces(sites, { limit: NEAREST });
  const promising = nearestPlaces(sites, {
    limit: NEAREST_PROMISING,
    isCandidate: (site) => promises[site] >= least,
  });
  return {
    savings: concatenate(
      Float32Array,
      sites.map(({ savings }) => savings),
    ),
    points: Float64Array.from(sites.flatMap((site) => pointOf(site, speedKmh))),
    depotMinutes: Float32Array.from(sites, (site) =>
      depot ? travelMs(depot, site, speedKmh) / MINUTE_MS : 0,
    ),
    next: sites.map((_, site) => [...new Set([...nearest[site], ...promising[site]])]),
  };
}
